import { dataRefOf, DAY_MS, HOUR_MS, inlineRunner, runAnalysis, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { periodsAnalysis } from './analysis.ts';
import { fTestP, findSeason } from './season.ts';

const range = (length) => [...Array(length).keys()];
const MONDAY_MS = Date.UTC(2024, 0, 1);

/** Events at 09:00 on each day from Monday 1 January 2024. */
async function periodsOf(dailyCounts, timeGrain = 'exact') {
  const timesMs = Float64Array.from(
    dailyCounts.flatMap((count, day) => Array(count).fill(MONDAY_MS + day * DAY_MS + 9 * HOUR_MS)),
  );
  const parts = [dataRefOf({ timesMs, types: new Int32Array(timesMs.length) })];
  const events = { source: 'events', types: ['theft'], hasTimes: true, timeGrain, parts };
  return (await runAnalysis(periodsAnalysis, { events }, {}, inlineRunner)).periods;
}

test('a steady rate is level by weekday and month, however many of each the data covers', async () => {
  // 430 days hold two Januaries and one June, and ten of them are a gap.
  const counts = range(430).map((day) => (day >= 100 && day < 110 ? 0 : 10));
  const { total, timeline } = await periodsOf(counts);
  expect(total.byWeekday).toEqual(Array(7).fill(10));
  expect(total.byMonth).toEqual(Array(12).fill(10));
  expect(total.byHour).toEqual(range(24).map((hour) => (hour === 9 ? 10 : 0)));
  expect([timeline.step, timeline.starts[1]]).toEqual(['week', '2024-01-08']);
  expect(timeline.days.slice(13, 17)).toEqual([7, 2, 2, 7]);
  expect(total.counts.slice(13, 17)).toEqual([70, 20, 20, 70]);
});

test('dates have no profile by hour, and half a year none by month', async () => {
  const counts = range(180).map((day) => 1 + (day % 7));
  const { total } = await periodsOf(counts, 'day');
  expect(total).toMatchObject({ byWeekday: [1, 2, 3, 4, 5, 6, 7], byHour: [], byMonth: [], counts });
});

test('a yearly season is the last peak, but only with two years of data', async () => {
  const random = seededRandom(1);
  const counts = range(731).map((day) =>
    Math.round(12 + 6 * Math.cos((2 * Math.PI * (day - 196)) / 365.25) + 4 * (day % 7 === 4) + 4 * random()),
  );
  const [{ peaks }] = (await periodsOf(counts)).series;
  expect(peaks.map(({ description }) => description)).toContain('weekly; highest on Fridays');
  expect(peaks.at(-1)).toMatchObject({
    periodDays: 365.25,
    description: 'yearly; highest in July, lowest in January',
  });
  expect((await periodsOf(counts.slice(0, 720))).series[0].season).toBeNull();
});

function seasonOf(counts) {
  return findSeason(counts, { firstMonth: 0, coverage: { months: counts.map(() => 30.5) } }, 0.01);
}

test('the factors of a season on a steep rise are those that were planted', () => {
  const planted = [0.5, 0.6, 0.8, 1, 1.2, 1.4, 1.5, 1.4, 1.2, 1, 0.8, 0.6];
  const { factors } = seasonOf(range(40).map((month) => 1e4 * 1.1 ** month * planted[month % 12]));
  expect(factors).toEqual(planted.map((factor) => expect.closeTo(factor, 3)));
});

const TRENDS = {
  'a level': () => () => 0,
  'a straight rise': (months) => (month) => Math.log(0.1 + (3 * month) / months),
  'a step': (months, random) => {
    const at = months * (0.3 + 0.4 * random());
    return (month) => Number(month > at);
  },
  'one swell': (months, random) => {
    const at = months * random();
    return (month) => Math.exp(-(((month - at) / 3) ** 2));
  },
  'a random walk': (_, random) => {
    let level = 0;
    return () => (level += 0.5 * (random() - 0.5));
  },
};

test.each(Object.keys(TRENDS))('%s passes for a season no more often than chance allows', (name) => {
  const random = seededRandom(3);
  const claims = range(300).filter((trial) => {
    const months = [24, 30, 60][trial % 3];
    const level = TRENDS[name](months, random);
    const noise = () => 0.2 * (random() + random() + random() - 1.5);
    return seasonOf(range(months).map((month) => 200 * Math.exp(level(month) + noise())));
  });
  // Three are expected at 1%, and more than eight once in 250 runs.
  expect(claims.length).toBeLessThanOrEqual(8);
});

test.each([
  [2, 20, 5.85],
  [4, 30, 4.02],
  [10, 12, 4.3],
])('F with %d and %d degrees of freedom has its tabled 1%% point at %f', (terms, degrees, f) => {
  expect(fTestP((terms * f) / (terms * f + degrees), terms / 2, degrees)).toBeCloseTo(0.01, 4);
});
