import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { portent, portentJson, scratch } from '../support/portent.ts';
import { servers } from '../support/services.ts';

const file = scratch();
const serve = servers();

/** Three days with a gap. One station swings from empty to full, one never moves and one is out of service. */
const rows = Array.from({ length: 288 }, (_, tick) => tick)
  .filter((tick) => tick < 100 || tick > 110)
  .flatMap((tick) => {
    const time = new Date(Date.UTC(2024, 0, 1, 0, 15 * tick)).toISOString();
    const bikes = Math.abs((tick % 12) - 6);
    return [`a,${time},${bikes},${6 - bikes},1`, `b,${time},3,3,1`, `c,${time},3,3,0`];
  });
const readings = file('readings.csv', ['station_id,timestamp,bikes,docks,is_renting', ...rows].join('\n'));
const stations = file('stations.csv', 'station_id,name,lat,lon\na,<Pier>,59.91,10.75\nb,Park,59.92,10.76');
const args = ['availability', readings, '--stations', stations, '--hours', '06-23'];

test('the services and the library give what the command gives', async () => {
  const local = await portentJson(args);
  expect(local.gaps).toHaveLength(1);
  expect(local.stations).toMatchObject([
    { station: 'a', stuck: false },
    { station: 'b', stuck: true },
    { station: 'c', emptyShare: null },
  ]);
  const server = await serve(['ingest', 'classifier', '--data', file('data')]);
  expect(await portentJson([...args, '--server', server.grpc])).toEqual(local);
  const { availability } = await import('../../dist/index.js');
  expect(await availability(readings, { stations, hours: '06-23' })).toMatchObject(local);
});

test('the report has a map and a row of the heat map for each station, with names escaped', async () => {
  expect(await portent([...args, '--report', file('report.html')])).toMatchObject({ code: 0 });
  const report = readFileSync(file('report.html'), 'utf8');
  expect(report).toMatch(/<div\s+data-map/);
  expect(report.match(/title="06-07: /g)).toHaveLength(3);
  expect(report).toContain('&lt;Pier&gt;');
  expect(report).not.toContain('<Pier>');
});

test('a profile of readings suggests the command', async () => {
  expect((await portent(['profile', readings])).stdout).toContain('portent availability');
});
