// Nothing is claimed that is finer than the times of a file.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { portent, portentJson, scratch } from './support/portent.ts';

const file = scratch();
const events = (name, times) =>
  file(
    name,
    ['time,type,lat,lon', ...times.map((time, row) => `${time},fire,52.${row},4.${row}`)].join('\n'),
  );
const months = events(
  'months.csv',
  ['01', '02', '03'].flatMap((month) => Array(4).fill(`2025-${month}`)),
);
const dates = events(
  'dates.csv',
  Array.from({ length: 280 }, (_, row) => `2025-02-${String(1 + (row % 28)).padStart(2, '0')}`),
);

test.each([
  [months, '2025-03', 4],
  [dates, '2025-02', 280],
])('the last month of %s is whole', async (path, period, count) => {
  const { kpis } = await portentJson(['kpi', path, '--period', 'month']);
  expect(kpis.find((kpi) => kpi.period === period && kpi.category === null)).toMatchObject({
    count,
    partial: false,
  });
});

test.each([
  [['hotspots', dates, '--by', 'slot'], /--by slot needs finer times, .* has only dates/],
  [['kpi', dates, '--slot', 'night'], /--slot needs finer times/],
  [['kpi', months, '--period', 'week'], /have only months/],
  [['periods', months], /has only months/],
  [['periods', dates, '--bin', '1h'], /--bin must be at least 1d/],
])('%j is refused', async (args, message) => {
  expect(await portent(args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});

test('warnings of reading and of the analysis are in the JSON, which the name of the output chooses', async () => {
  await portent([
    'colocate',
    dates,
    '--within',
    '1h',
    '--since',
    '2025-02-15',
    '--output',
    file('found.json'),
  ]);
  expect(JSON.parse(readFileSync(file('found.json'), 'utf8')).warnings).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/kept 140 of 280 rows/),
      expect.stringMatching(/means the same day/),
    ]),
  );
});
