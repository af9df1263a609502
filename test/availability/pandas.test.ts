import { join } from 'node:path';
import { expect, test } from 'vitest';
import { execute, hasShared, portentJson, ROOT, shared } from '../support/portent.ts';

const PYTHON = '/usr/bin/python3';
const ZONE = 'Europe/Oslo';
const hasPandas = Boolean(process.env.CI) || (await execute(PYTHON, ['-c', 'import pandas'])).code === 0;

/** Both have the same keys, and each of the peer's figures is ours. */
function expectSame(entries, expected) {
  const found = Object.fromEntries(entries);
  expect(Object.keys(found).sort()).toEqual(Object.keys(expected).sort());
  for (const [key, figures] of Object.entries(expected)) {
    for (const [name, value] of Object.entries(figures))
      expect(found[key][name], `${name} of ${key}`).toBeCloseTo(value, 9);
  }
}

test.skipIf(!hasShared || !hasPandas).each([
  { flags: [], settings: [0, 24, 0, '1h'] },
  { flags: ['--hours', '06-23', '--threshold', 1, '--max-gap', '30m'], settings: [6, 23, 1, '30min'] },
])('shares, outages and gaps in Oslo equal those of pandas, with $flags', async ({ flags, settings }) => {
  const readings = shared('data/bikes/oslo-readings.csv.gz');
  const stations = shared('data/bikes/oslo-stations.csv');
  const [result, peer] = await Promise.all([
    portentJson(['availability', readings, '--stations', stations, ...flags]),
    execute(PYTHON, [join(ROOT, 'test/availability/peer.py'), readings, ZONE, ...settings]),
  ]);
  expect(peer.stderr).toBe('');
  const expected = JSON.parse(peer.stdout);
  const known = result.stations.filter(({ knownHours }) => knownHours > 0);
  expect(result.timezone).toBe(ZONE);
  expect(result.gaps).toMatchObject(expected.gaps);
  expectSame([['all', result]], expected.overall);
  expectSame(
    known.map((row) => [row.station, row]),
    expected.stations,
  );
  expectSame(
    result.byHour.map((row) => [row.hour, row]),
    expected.hours,
  );
  expectSame(
    result.byWeekday.map((row) => [row.weekday, row]),
    expected.weekdays,
  );
  expectSame(
    known.flatMap(({ station, byHour }) => byHour.map((row) => [`${station} ${row.hour}`, row])),
    expected.stationHours,
  );
});
