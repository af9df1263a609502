// Unary calls in the Connect protocol: https://connectrpc.com/docs/protocol#unary-request
// A request becomes the bytes that gRPC would have carried, and from there both take the same way.
import { status } from '@grpc/grpc-js';
import { PortentError, quote, toFailure } from '@portent/domain';
import type { Right } from '../grpc/access.ts';
import { definitionOf, type PlainMethod } from '../grpc/definitions.ts';
import { abortable, type Handler } from '../grpc/handle.ts';
import { MAX_MESSAGE_BYTES } from '../grpc/server.ts';
import { PACKAGE } from '../proto/schema.ts';
import type { ApiName } from '../proto/types.ts';
import type { Host, Task } from '../service/service.ts';
import { errorReply, statusReply } from './errors.ts';
import { type EncodedMessage, fromJsonTask, toJsonTask } from './proto-json.ts';
import { readBody } from './read-body.ts';
import { type HttpReply, type HttpRequest, JSON_TYPE, jsonReply, type Route } from './route.ts';

const PROTO_TYPE = 'application/proto';
/** Converting this much takes a few milliseconds. More goes to a worker thread. */
const OFFLOAD_FROM_BYTES = 2 ** 15;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function contentTypeOf({ headers }: HttpRequest): string | undefined {
  return /^(application\/(?:json|proto))\s*(;\s*charset="?utf-?8"?)?$/.exec(
    headers['content-type']?.toLowerCase() ?? '',
  )?.[1];
}

/** The refusal of a request whose headers do not follow the protocol. */
function refusalOf(request: HttpRequest): HttpReply | undefined {
  const {
    'content-encoding': encoding = 'identity',
    'connect-protocol-version': version = '1',
    'connect-timeout-ms': timeout = '1',
  } = request.headers;
  // A form cannot send either type, and a script of another origin cannot without a preflight.
  if (!contentTypeOf(request)) {
    return {
      ...statusReply(status.INVALID_ARGUMENT, `Send the header "Content-Type: ${JSON_TYPE}".`),
      status: 415,
      headers: { 'Accept-Post': `${JSON_TYPE}, ${PROTO_TYPE}` },
    };
  }
  if (encoding !== 'identity' && encoding !== 'gzip')
    return statusReply(status.UNIMPLEMENTED, `Content-Encoding must be gzip; found ${quote(encoding)}.`);
  if (version !== '1') return statusReply(status.INVALID_ARGUMENT, 'Connect-Protocol-Version must be 1.');
  if (!/^\d{1,10}$/.test(String(timeout)))
    return statusReply(status.INVALID_ARGUMENT, 'Connect-Timeout-Ms must be a whole number.');
  return undefined;
}

function convert<Output>(
  host: Host,
  task: Task<EncodedMessage, Output>,
  message: EncodedMessage,
): Promise<Output> {
  return message.bytes.length < OFFLOAD_FROM_BYTES ? task.run(message, host) : host.offload(task, message);
}

function decode(method: PlainMethod, bytes: Uint8Array): unknown {
  try {
    return method.requestDeserialize(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  } catch (cause) {
    throw new PortentError('input', `The body is not a valid ${method.requestType.name}.`, { cause });
  }
}

async function call(
  host: Host,
  method: PlainMethod,
  handler: Handler,
  request: HttpRequest,
): Promise<HttpReply> {
  const { caller, signal } = request;
  const isJson = contentTypeOf(request) === JSON_TYPE;
  const body = await readBody(request, MAX_MESSAGE_BYTES);
  const received = isJson
    ? await convert(host, fromJsonTask, { type: method.requestType.fullName.slice(1), bytes: body })
    : body;
  signal.throwIfAborted();
  const bytes = method.responseSerialize(await handler(decode(method, received), { caller, signal }));
  if (!isJson) return { contentType: PROTO_TYPE, body: bytes };
  return jsonReply(await convert(host, toJsonTask, { type: method.responseTypeName, bytes }));
}

async function respond(
  host: Host,
  method: PlainMethod,
  handler: Handler,
  request: HttpRequest,
): Promise<HttpReply> {
  const refusal = refusalOf(request);
  if (refusal) return refusal;
  const timeoutMs = Number(request.headers['connect-timeout-ms'] ?? Infinity);
  const deadline = timeoutMs <= LONGEST_TIMER_MS ? AbortSignal.timeout(timeoutMs) : undefined;
  try {
    // Past the deadline the reply ends, and that fires the handler's signal.
    const reply = call(host, method, handler, request);
    return await (deadline ? abortable(deadline, reply) : reply);
  } catch (error) {
    if (deadline?.aborted) return statusReply(status.DEADLINE_EXCEEDED, `No answer within ${timeoutMs} ms.`);
    if (toFailure(error).code === 'internal' && !request.signal.aborted)
      host.log.error({ err: error, method: method.path }, 'a call failed');
    return errorReply(error, method.requestType);
  }
}

function unimplemented(message: string): Promise<HttpReply> {
  return Promise.resolve(statusReply(status.UNIMPLEMENTED, message));
}

/** A route for each method of an API. */
export function connectRoutes(host: Host, api: ApiName, handlers: Record<string, [Right, Handler]>): Route[] {
  const definition = definitionOf(api);
  return Object.entries(handlers).map(([name, [right, handler]]) => {
    const method = definition[name];
    return {
      method: 'POST',
      path: method.path,
      right,
      respond: (request) =>
        method.requestStream || method.responseStream
          ? unimplemented(`${name} is a stream. Call it over gRPC.`)
          : respond(host, method, handler, request),
    };
  });
}

/** Says so to a call of an API that another process serves. */
export function absentApiRoute(api: string): Route {
  return {
    method: 'POST',
    path: `/${PACKAGE}.${api}/:method`,
    right: 'subscribe',
    respond: () => unimplemented(`This process does not run the service that has ${api}.`),
  };
}
