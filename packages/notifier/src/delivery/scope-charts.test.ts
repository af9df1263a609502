import { COLOURS } from '@portent/report';
import { expect, test } from 'vitest';
import { stretchesOf } from './cell-charts.ts';
import { digestHtml, digestText } from './digest.ts';
import { recentKpis, scopeCharts } from './scope-charts.ts';

const COUNTS = [
  ['city', null, null, 60],
  ['city', null, 'litter', 20],
  ['city', null, 'noise', 40],
  ['district', 'East', null, 10],
  ['district', 'West', null, 50],
  ['area', 'Brent', null, 50],
  ['area', 'Brent', 'litter', 15],
  ['area', 'Brent', 'noise', 35],
];
const kpis = ['2020', '2021', '2022'].flatMap((period) =>
  COUNTS.map(([level, area, category, count]) => {
    const judged = { previousCount: 3, expected: 12, interval: [8, 18] };
    return { period, partial: period === '2022', level, area, category, subcategory: null, count, ...judged };
  }),
);

function chartsFor(reader) {
  const recent = recentKpis({ baseline: 'expected', kpis });
  const told = [{ place: 'Brent', topic: 'noise' }];
  return scopeCharts('town', recent, { scope: null, places: [], topics: [], ...reader }, told);
}

test.each([
  [{ scope: 'city' }, 'All reports in the city: 60,60; West,East; noise,litter'],
  [{ scope: 'district/west' }, 'All reports in West: 50,50'],
  [{ places: ['Barnet', 'Brent'] }, 'All reports in Brent: 50,50; noise,litter'],
  [{ scope: 'area/brent', topics: ['litter', 'Noise'] }, 'noise in Brent: 35,35'],
])('a reader of %j gets the chart %s', (reader, expected) => {
  const outlines = chartsFor(reader).map(({ title, series, rankings }) => {
    const ranked = rankings.map(({ bars }) => bars.map(({ label }) => label).join());
    return [`${title}: ${series.map(({ count }) => count).join()}`, ...ranked].join('; ');
  });
  expect(outlines).toEqual([expected]);
});

test('a bar runs through its band and past the mark of the expected count', () => {
  const stretches = stretchesOf({ count: 30, reference: 12, interval: [8, 18] }, 2);
  expect(stretches.map(({ pixels }) => pixels)).toEqual([16, 8, 2, 10, 24]);
  expect(stretches.map(({ beside }) => beside !== undefined)).toEqual([false, true, true, true, false]);
  expect(stretches.at(-1).bar).toBe(COLOURS.vermilion);
});

test('a mail sets a count against the expected one, in table cells and in plain text', () => {
  const values = { count: 35, expected: 12, previousCount: 3 };
  const entries = [{ status: 'firing', severity: 'warning', title: 'A rise', because: [], values }];
  const charts = chartsFor({ scope: 'area/Brent' });
  const body = digestHtml(entries, 'area operator', charts);
  expect(body).toMatch(/>Expected<[^]*>12<[^]*>Now<[^]*>35<[^]*All reports in Brent/);
  expect(body).not.toMatch(/Before|<svg|<script|<img/);
  expect(digestText(entries, charts)).toContain('noise: 35 (12 expected)');
});
