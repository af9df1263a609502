import { cpSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { natsCluster } from '../support/nats-cluster.ts';
import { portentJson, scratch } from '../support/portent.ts';
import { servers } from '../support/services.ts';

const [original, copy] = [scratch(), scratch()];
let cluster;
afterAll(() => cluster?.stop());
const serve = servers();

test("copies of a cluster's three volumes restore its datasets, models and subscriptions, but nothing deleted", async () => {
  let server;
  const start = async (folderOf) => {
    cluster = await natsCluster(folderOf);
    server = await serve(['--nats', cluster.urls.join(), '--replicas', 3]);
  };
  const there = (...args) => portentJson([...args, '--server', server.grpc]);
  const state = async () => [
    await server.ingest.ListDatasets({}),
    await server.notifier.ListSubscriptions({}),
    await there('predict', 'models/sky', 'datasets/kept'),
  ];

  await start(original);
  const table = original('table.csv', `sky,wet\n${'rain,yes\nsun,no\n'.repeat(20)}`);
  for (const name of ['kept', 'deleted']) await there('upload', name, table, '--kind', 'table');
  await there('train', 'datasets/kept', '--label', 'wet', '--save', 'models/sky');
  await server.notifier.CreateSubscription({ subscriptionId: 'crew' });
  await server.ingest.DeleteDataset({ name: 'datasets/deleted' });
  const before = await state();
  await server.stop();
  await cluster.stop();

  cpSync(original(), copy(), { recursive: true });
  await start(copy);
  expect(await state()).toEqual(before);
  expect(before[0].datasets.map(({ name }) => name)).toEqual(['datasets/kept']);
});
