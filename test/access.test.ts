import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { credentials, Client as Channel } from '@grpc/grpc-js';
import { Client } from '@portent/runtime/client';
import { connect } from 'nats';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { root } from '../packages/runtime/src/proto/schema.ts';
import { natsServer } from './support/nats-cluster.ts';
import { execute, portent, ROOT, scratch } from './support/portent.ts';
import { collect, servers } from './support/services.ts';

const file = scratch();
const serve = servers();
const token = (right) => `${right}-0123456789abcdef`;
const METHODS = root
  .lookup('portent.v1')
  .nestedArray.flatMap((service) => (service.methodsArray ?? []).map((method) => [service.name, method]));
const READS = /^(List|Get|Watch|Read|Export|Predict.|Stream)/;

const [cert, key] = [file('cert.pem'), file('key.pem')];

let server;
beforeAll(async () => {
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  await execute('openssl', [...request.split(' '), '-keyout', key, '-out', cert]);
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

test("on a NATS with TLS and the manual's users, a subscriber reads only its own inbox", async () => {
  const [, users] = /```conf\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/operations.md'), 'utf8'));
  const config = file('nats.conf', `PASSWORD: ${token('nats')}\nCREW_PASSWORD: ${token('crew')}\n${users}`);
  const nats = await natsServer(file('nats'), ['-c', config, '--tls', '--tlscert', cert, '--tlskey', key]);
  onTestFinished(nats.kill);
  const flags = (password) => [
    'notifier',
    '--nats',
    `tls://portent:${password}@127.0.0.1:${nats.port}`,
    '--nats-ca',
    cert,
  ];
  const refused = await portent(['serve', '--port', 0, ...flags(token('wrong'))]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/authorization/i) });
  const { notifier, ...secure } = await serve(flags(token('nats')));
  for (const subscriptionId of ['crew', 'mayor']) await notifier.CreateSubscription({ subscriptionId });

  const as = async (user, pass, more) => {
    const connection = await connect({
      servers: `127.0.0.1:${nats.port}`,
      user,
      pass,
      tls: { caFile: cert },
      ...more,
    });
    onTestFinished(() => connection.close());
    return connection;
  };
  await (await as('portent', token('nats'))).jetstream().publish('portent.inboxes.crew', 'for the crew');
  const crew = await as('crew', token('crew'), { inboxPrefix: '_INBOX_crew' });
  const message = await (await crew.jetstream().consumers.get('PORTENT_INBOXES', 'crew')).next();
  expect([message.string(), await message.ackAck()]).toEqual(['for the crew', true]);
  await expect(crew.jetstream().consumers.get('PORTENT_INBOXES', 'mayor')).rejects.toThrow(/permissions/i);
  await expect(collect(crew.subscribe('portent.alerts.>'), 1)).rejects.toThrow(/permissions/i);
  expect(refused.stderr + secure.log + secure.nats).not.toContain('0123456789abcdef');
  await secure.stop();
});
