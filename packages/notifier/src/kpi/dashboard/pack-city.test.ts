import { seriesKey, unpackColumn } from '@portent/console/city-data';
import { expect, test } from 'vitest';
import { packCity } from './pack-city.ts';
import { plainSections } from './plain-sections.ts';

/** With the fields of the first release alone. */
function kpi(period, area, category, count, more = {}) {
  const level = area === null ? 'city' : 'area';
  const compared = { previousCount: 7, incidence: null, change: null, severity: null };
  return { period, partial: false, level, area, category, subcategory: null, count, ...compared, ...more };
}

function result(kpis, more = {}) {
  return {
    reports: 0,
    unassigned: 0,
    lastPeriod: '2021',
    kpis,
    alerts: [],
    outlines: [],
    warnings: [],
    ...more,
  };
}

function alert(area, category) {
  return {
    ...kpi('2021', area, category, 0),
    kind: 'kpi',
    severity: 'warning',
    title: 'A rise',
    because: [],
  };
}

function columnOf({ places, topics, series }, area, category, column) {
  const place = places.findIndex(({ name }) => name === area);
  const topic = topics.findIndex(({ name }) => name === category);
  return unpackColumn(series[seriesKey({ place, topic })]?.[column]);
}

const JUDGED = [
  kpi('2019', 'North', null, 4),
  kpi('2020', null, null, 1),
  kpi('2021', 'North', null, 30, { expected: 12.34, interval: [5, 20], open: 0, bySlot: { night: 30 } }),
];

test('a column has a figure for each period, with gaps where there is none', () => {
  const { data, leftOut } = packCity(result(JUDGED, { baseline: 'expected' }));
  const columns = ['count', 'reference', 'high', 'open', 'night'];
  expect(columns.map((column) => columnOf(data, 'North', 'All reports', column))).toEqual([
    [4, null, 30],
    [null, null, 12],
    [null, null, 20],
    [null, null, 0],
    [null, null, 30],
  ]);
  expect(leftOut).toEqual([]);
});

test('with the baseline "previous" a count stands against the one before, and has no band', () => {
  const { data } = packCity(result(JUDGED, { baseline: 'previous' }));
  expect(columnOf(data, 'North', 'All reports', 'reference')).toEqual([7, null, 7]);
  expect(data.columns).not.toContain('high');
});

test('a result of the first release is shown against the period before', () => {
  const stored = result([kpi('2021', null, null, 9), kpi('2021', 'North', null, 9)], {
    alerts: [alert('North', null)],
    outlines: [{ area: 'North', path: 'M0 0L9 0L9 9Z' }],
  });
  expect(packCity(stored).data).toMatchObject({
    baseline: 'previous',
    columns: ['count', 'reference'],
    alerts: [{ place: 1, topic: 0, column: 'count', related: [] }],
  });
  expect(plainSections(stored).text).toMatch(/Before[^]*North[^]*A rise/);
});

test('a page that is full keeps the totals and the series with alerts, and says what it lacks', () => {
  const kpis = [null, 'North', 'South'].flatMap((area) =>
    [null, 'litter', 'noise'].map((category) => kpi('2021', area, category, 5)),
  );
  const { data, leftOut } = packCity(result(kpis, { alerts: [alert('South', 'noise')] }), 1);
  expect(data.topics.map(({ name, isInAllPlaces }) => [name, isInAllPlaces])).toEqual([
    ['All reports', true],
    ['noise', false],
  ]);
  expect(columnOf(data, 'South', 'noise', 'count')).toEqual([5]);
  expect(columnOf(data, 'North', 'noise', 'count')).toEqual([null]);
  expect(leftOut).toEqual([
    expect.stringContaining('by place of 1 category'),
    expect.stringContaining('figures of 1 category'),
  ]);
});
