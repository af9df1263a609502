import { credentials, Client as Channel } from '@grpc/grpc-js';
import { Client } from '@portent/runtime/client';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { root } from '../packages/runtime/src/proto/schema.ts';
import { execute, scratch } from './support/portent.ts';
import { collect, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const token = (right) => `${right}-0123456789abcdef`;
const METHODS = root
  .lookup('portent.v1')
  .nestedArray.flatMap((service) => (service.methodsArray ?? []).map((method) => [service.name, method]));
const READS = /^(List|Get|Watch|Read|Export|Predict.|Stream)/;

let server;
beforeAll(async () => {
  const tokens = file(
    'tokens',
    `admin ${token('admin')}\nread ${token('read')}\nsubscribe ${token('subscribe')} mine\n`,
  );
  server = await serve(['--data', file('data'), '--tokens', tokens], { secrets: { token: token('admin') } });
});

function clientWith(secrets, address = server.grpc) {
  const client = new Client(address, secrets);
  onTestFinished(() => client.close());
  return client;
}

async function refusals(secrets, methods) {
  const client = clientWith(secrets);
  const codes = methods.map(([service, { name, requestStream, responseStream }]) => {
    const answer = client.api(service)[name](requestStream ? [{}] : {});
    return (responseStream ? collect(answer, 1) : answer).then(
      () => `${name} answered`,
      ({ code }) => code,
    );
  });
  return [...new Set(await Promise.all(codes))];
}

test('every method refuses a call with no token, a wrong one or too weak a one', async () => {
  expect(METHODS.length).toBeGreaterThan(25);
  for (const secrets of [{}, { token: token('wrong') }])
    expect(await refusals(secrets, METHODS)).toEqual(['unauthenticated']);
  expect(
    await refusals(
      { token: token('read') },
      METHODS.filter(([, { name }]) => !READS.test(name)),
    ),
  ).toEqual(['denied']);
  expect(await refusals({ token: token('subscribe') }, METHODS)).toEqual(['denied']);
});

test('a subscriber reads its own subscription', async () => {
  await server.notifier.CreateSubscription({ subscriptionId: 'mine' });
  expect(
    await clientWith({ token: token('subscribe') })
      .api('NotifierService')
      .GetSubscription({ name: 'subscriptions/mine' }),
  ).toHaveProperty('inbox');
});

test('health needs no token, pages do, and no token reaches the log', async () => {
  const channel = new Channel(server.grpc, credentials.createInsecure());
  onTestFinished(() => channel.close());
  const same = (bytes) => bytes;
  const health = await new Promise((done) =>
    channel.makeUnaryRequest('/grpc.health.v1.Health/Check', same, same, Buffer.of(), (_, bytes) =>
      done(bytes),
    ),
  );
  const serving = Buffer.of(8, 1);
  expect(health).toEqual(serving);
  const status = async (headers) => (await fetch(`${server.http}/metrics`, { headers })).status;
  expect([await status({}), await status({ authorization: `Bearer ${token('read')}` })]).toEqual([401, 200]);
  expect(server.log).not.toContain('0123456789abcdef');
});

test('with a client authority, only a client with a certificate gets in', async () => {
  const [cert, key] = [file('cert.pem'), file('key.pem')];
  await execute('openssl', [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-subj',
    '/CN=localhost',
    '-addext',
    'subjectAltName=DNS:localhost',
    '-keyout',
    key,
    '-out',
    cert,
  ]);
  const secure = await serve([
    'miner',
    '--nats',
    server.nats,
    '--tls-cert',
    cert,
    '--tls-key',
    key,
    '--tls-client-ca',
    cert,
  ]);
  const list = (secrets) =>
    clientWith(secrets, secure.grpc.replace('127.0.0.1', 'localhost'))
      .api('OperationService')
      .ListOperations({});
  expect(await list({ ca: cert, cert, key })).toHaveProperty('operations');
  for (const secrets of [{}, { ca: cert }])
    await expect(list(secrets)).rejects.toMatchObject({ code: 'unavailable' });
});
