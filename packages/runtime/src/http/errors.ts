// Every error over HTTP has the JSON of the Connect protocol: https://connectrpc.com/docs/protocol#error-codes
import { status } from '@grpc/grpc-js';
import type protobuf from 'protobufjs';
import { BAD_REQUEST, problemOf } from '../grpc/status.ts';
import { type HttpReply, jsonReply } from './route.ts';

const HTTP_STATUSES: Partial<Record<status, number>> = {
  [status.CANCELLED]: 499,
  [status.INVALID_ARGUMENT]: 400,
  [status.DEADLINE_EXCEEDED]: 504,
  [status.NOT_FOUND]: 404,
  [status.ALREADY_EXISTS]: 409,
  [status.PERMISSION_DENIED]: 403,
  [status.RESOURCE_EXHAUSTED]: 429,
  [status.FAILED_PRECONDITION]: 400,
  [status.ABORTED]: 409,
  [status.UNIMPLEMENTED]: 501,
  [status.UNAVAILABLE]: 503,
  [status.UNAUTHENTICATED]: 401,
};

export function statusReply(grpcStatus: status, message: string, details?: object[]): HttpReply {
  const code = grpcStatus === status.CANCELLED ? 'canceled' : status[grpcStatus].toLowerCase();
  return {
    ...jsonReply(JSON.stringify({ code, message, details })),
    status: HTTP_STATUSES[grpcStatus] ?? 500,
    grpcStatus,
    headers: grpcStatus === status.UNAUTHENTICATED ? { 'WWW-Authenticate': 'Basic realm="Portent"' } : {},
  };
}

/** With the type of the request, a field at fault is named by its path, as over gRPC. */
export function errorReply(error: unknown, request?: protobuf.Type): HttpReply {
  const { code, message, badRequest } = problemOf(error, request);
  const detail = badRequest && {
    type: BAD_REQUEST,
    value: badRequest.bytes.toString('base64').replace(/=+$/, ''),
    debug: badRequest.fields,
  };
  return statusReply(code, message, detail && [detail]);
}
