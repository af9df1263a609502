// Live reports through the real services. The habits of servers are tested beside the poller.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { portentJson, scratch } from '../support/portent.ts';
import { collect, PATIENT, servers } from '../support/services.ts';

const file = scratch();
const serve = servers();
const DAY_MS = 86_400_000;
const OPENED_MS = DAY_MS * (Math.floor(Date.now() / DAY_MS) - 10);
const after = (days) => new Date(OPENED_MS + days * DAY_MS).toISOString();
const REQUESTS = Array.from({ length: 120 }, (_, id) => ({
  service_request_id: id + 1,
  requested_datetime: after(0),
  updated_datetime: after(0),
  status: id < 20 ? 'open' : 'closed',
}));

const http = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const page = Number(searchParams.get('page') ?? 1);
  const error = { code: 403, description: `The key ${searchParams.get('api_key')} has expired` };
  const answer = pathname === '/locked.json' ? [error] : REQUESTS.slice(50 * (page - 1), 50 * page);
  response.end(JSON.stringify(answer));
});

let server;
beforeAll(async () => {
  await once(http.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${http.address().port}`;
  const feeds = `paged=${origin}/requests.json,locked=${origin}/locked.json?api_key=hush-hush`;
  server = await serve(['ingest', 'miner', 'notifier', '--data', file('data'), '--open311', feeds]);
});
afterAll(() => http.close().closeAllConnections());

async function cityKpi(...args) {
  const { kpis } = await portentJson(['kpi', ...args, '--server', server.grpc]);
  return kpis.find(({ category }) => !category);
}

test('polled reports come from every page, and say whether they are open', async () => {
  await expect
    .poll(() => cityKpi('feeds/paged').catch(String), PATIENT)
    .toMatchObject({ count: 120, open: 20 });
});

test("the log and the feed's health have the server's words, and not the key", async () => {
  const detail = expect.stringContaining('403: The key [hidden] has expired');
  await expect
    .poll(() => server.feed.GetFeed({ name: 'feeds/locked' }).catch(String), PATIENT)
    .toMatchObject({ state: 'failing', detail });
  await expect.poll(() => server.log, PATIENT).toEqual(detail);
  expect(server.log).not.toContain('hush');
});

test('pushed and uploaded reports carry their closing', async () => {
  const report = (id, fields) => ({ id, time: '2024-05-01T00:00:00Z', ...fields });
  const closing = { closeTime: '2024-05-04T00:00:00Z' };
  const first = [report('a', { open: true }), report('b', { open: true }), report('c', closing)];
  const later = [report('b', closing), report('d', { closeTime: '2020-01-01T00:00:00Z' })];
  await collect(server.ingest.PublishEvents([first, later].map((reports) => ({ feed: 'pushed', reports }))));
  const expected = { count: 4, open: 1, medianDaysToClose: 3 };
  expect(await cityKpi('feeds/pushed')).toMatchObject(expected);
  const ends = ['', '2024-05-04', '2024-05-04', '2020-01-01'];
  const table = file('reports.csv', `date,end\n${ends.map((end) => `2024-05-01,${end}\n`).join('')}`);
  expect(await cityKpi(table, '--closed', 'end')).toMatchObject(expected);
});
