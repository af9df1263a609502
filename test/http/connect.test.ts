import { gzipSync } from 'node:zlib';
import { createFileRegistry, fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { Code, createClient } from '@connectrpc/connect';
import { compressionGzip, createConnectTransport, createGrpcTransport } from '@connectrpc/connect-node';
import { beforeAll, expect, test } from 'vitest';
import { descriptorSetBase64 } from '../../packages/runtime/generated/schema.ts';
import { ask, bearer, TOKENS } from '../support/http.ts';
import { scratch } from '../support/portent.ts';
import { PATIENT, servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const registry = createFileRegistry(
  fromBinary(FileDescriptorSetSchema, Buffer.from(descriptorSetBase64, 'base64')),
);
const UNARY_METHODS = [...registry]
  .filter(({ kind, typeName }) => kind === 'service' && typeName.startsWith('portent.'))
  .flatMap(({ methods }) => methods.filter(({ methodKind }) => methodKind === 'unary'));
const ADMIN = { headers: bearer('admin') };
const LIMIT_BYTES = 16 * 2 ** 20;

let server;
let transports;
beforeAll(async () => {
  server = await serve(['--data', file('data'), '--tokens', file('tokens', TOKENS)]);
  const http = { baseUrl: server.http, httpVersion: '1.1' };
  transports = {
    grpc: createGrpcTransport({ baseUrl: `http://${server.grpc}`, idleConnectionTimeoutMs: 200 }),
    json: createConnectTransport({ ...http, useBinaryFormat: false }),
    binary: createConnectTransport({ ...http, sendCompression: compressionGzip, compressMinBytes: 1 }),
  };
});

const client = (api, transport) =>
  createClient(registry.getService(`portent.v1.${api}`), transports[transport]);
const post = (method, body, headers = {}, { http } = server) =>
  ask(`${http}/portent.v1.${method}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...bearer('admin'), ...headers },
    body,
  });
const outcomeOf = (call) =>
  call.then(
    () => ({ code: 'answered' }),
    ({ code, rawMessage, details }) => ({
      code: Code[code],
      message: rawMessage,
      details: details.map(({ type, value }) => [type, Buffer.from(value).toString('hex')]),
    }),
  );

test.each([
  ['wrong', 'Unauthenticated'],
  ['subscribe', 'PermissionDenied'],
  ['read', 'PermissionDenied'],
  ['write', 'PermissionDenied'],
  ['admin', 'InvalidArgument'],
])('with a %s token, every unary method ends over HTTP as it does over gRPC', async (right, someCode) => {
  expect(UNARY_METHODS.length).toBeGreaterThan(25);
  const outcomes = async (transport) => {
    const byName = {};
    for (const { parent, name, localName } of UNARY_METHODS)
      byName[name] = await outcomeOf(
        client(parent.name, transport)[localName]({}, { headers: bearer(right) }),
      );
    return byName;
  };
  const overGrpc = await outcomes('grpc');
  expect(Object.values(overGrpc).map(({ code }) => code)).toContain(someCode);
  expect(await outcomes('json')).toEqual(overGrpc);
  expect(await outcomes('binary')).toEqual(overGrpc);
});

test.each([
  ['json', 'brief'],
  ['binary', 'brief'],
  ['json', 'long'],
])('a Connect client makes a silence in %s, with a %s comment, that gRPC sees', async (transport, length) => {
  const comment = 'Søndre gate '.repeat(length === 'long' ? 10_000 : 1);
  const notifier = client('NotifierService', transport);
  const request = { comment, duration: { seconds: 3600n }, filter: { feed: 'city', places: ['7'] } };
  const silence = await notifier.createSilence(request, ADMIN);
  expect(silence).toMatchObject({ comment, filter: request.filter });
  expect((await client('NotifierService', 'grpc').listSilences({}, ADMIN)).silences).toEqual([silence]);
  await notifier.deleteSilence({ name: silence.name }, ADMIN);
  expect((await notifier.listSilences({}, ADMIN)).silences).toEqual([]);
});

test('plain fetch sends and gets the canonical JSON', async () => {
  const response = await fetch(`${server.http}/portent.v1.NotifierService/CreateSilence`, {
    method: 'POST',
    headers: { 'content-type': 'application/json; charset=UTF-8', ...bearer('write') },
    body: JSON.stringify({ request_id: 'a', duration: '3600s', filter: { kinds: ['ALERT_KIND_NO_DATA'] } }),
  });
  const { filter, endTime } = await response.json();
  expect(filter).toEqual({ kinds: ['ALERT_KIND_NO_DATA'] });
  expect(Date.parse(endTime) - Date.now()).toBeGreaterThan(3_500_000);
});

test('a subscriber gets its own subscription and no other', async () => {
  await post('NotifierService/CreateSubscription', '{"subscriptionId":"mine"}');
  const get = (name) => post('NotifierService/GetSubscription', `{"name":"${name}"}`, bearer('subscribe'));
  expect((await get('subscriptions/mine')).json()).toHaveProperty('inbox');
  expect((await get('subscriptions/theirs')).status).toBe(403);
});

test('an error names its field by the path in the request', async () => {
  const reply = await post('MinerService/Mine', '{"baskets":"datasets/a","options":{"minConfidence":7}}');
  expect(reply.status).toBe(400);
  expect(reply.json().details[0].debug.fieldViolations[0].field).toBe('options.min_confidence');
});

const GZIP = { 'content-encoding': 'gzip' };
const oversized = () => JSON.stringify({ comment: 'x'.repeat(LIMIT_BYTES) });

test.each([
  ['broken JSON', () => '{"comment":', {}, 400, /not a valid request/],
  ['a misspelt field', () => '{"duration":"1s","filtre":{}}', {}, 400, /filtre/],
  ['an unknown enum', () => '{"duration":"1s","filter":{"kinds":["nope"]}}', {}, 400, /nope/],
  ['broken protobuf', () => Buffer.of(0x7f), { 'content-type': 'application/proto' }, 400, /not a valid/],
  ['broken gzip', () => '{}', GZIP, 400, /gzip/],
  ['another encoding', () => '{}', { 'content-encoding': 'br' }, 501, /gzip/],
  ['plain text', () => '{}', { 'content-type': 'text/plain' }, 415, /application\/json/],
  ['a later protocol', () => '{}', { 'connect-protocol-version': '2' }, 400, /Version/],
  ['too many bytes', oversized, {}, 429, /16 MiB/],
  ['too many bytes in chunks', oversized, { 'transfer-encoding': 'chunked' }, 429, /16 MiB/],
  ['too many bytes once unzipped', () => gzipSync(oversized()), GZIP, 429, /16 MiB/],
])('a request with %s is refused', async (_, body, headers, status, message) => {
  const reply = await post('NotifierService/CreateSilence', body(), headers);
  expect([reply.status, reply.json().message]).toEqual([status, expect.stringMatching(message)]);
});

test('a call ends at the deadline that its caller set', async () => {
  const unfinished = { 'connect-timeout-ms': '50', 'content-length': '10', connection: 'close' };
  const reply = await post('NotifierService/ListSilences', '{', unfinished);
  expect([reply.status, reply.json().code]).toEqual([504, 'deadline_exceeded']);
});

test('calls are counted with those over gRPC, the refused ones too', async () => {
  const count = async (code) => {
    const { bytes } = await ask(`${server.http}/metrics`, ADMIN);
    const labels = `method="/portent.v1.ModelService/ListModels",code="${code}"`;
    return Number(new RegExp(`portent_call_seconds_count\\{${labels}\\} (\\d+)`).exec(bytes)?.[1] ?? 0);
  };
  const before = [await count('OK'), await count('UNAUTHENTICATED')];
  await client('ModelService', 'grpc').listModels({}, ADMIN);
  await post('ModelService/ListModels', '{}');
  await post('ModelService/ListModels', '{}', bearer('wrong'));
  expect([await count('OK'), await count('UNAUTHENTICATED')]).toEqual([before[0] + 2, before[1] + 1]);
});

test('a stream and an absent service are unimplemented, and a token has one rate for both ports', async () => {
  expect((await post('NotifierService/WatchAlerts', '{}')).json().code).toBe('unimplemented');
  const miner = await serve(['miner', '--nats', server.nats, '--tokens', file('tokens'), '--max-rate', 1]);
  const absent = await post('NotifierService/ListAlerts', '{}', bearer('read'), miner);
  expect([absent.status, absent.json().message]).toEqual([501, expect.stringMatching(/NotifierService/)]);

  const grpc = createGrpcTransport({ baseUrl: `http://${miner.grpc}`, idleConnectionTimeoutMs: 200 });
  const operations = createClient(registry.getService('portent.v1.OperationService'), grpc);
  const refusals = () =>
    Promise.all([
      outcomeOf(operations.listOperations({}, ADMIN)).then(({ code }) => code === 'ResourceExhausted'),
      post('OperationService/ListOperations', '{}', {}, miner).then(({ status }) => status === 429),
    ]);
  // On a busy machine the two may arrive over a second apart, so they are sent until they do not.
  const patiently = { ...PATIENT, interval: 1500 };
  await expect.poll(async () => (await refusals()).sort(), patiently).toEqual([false, true]);
});
