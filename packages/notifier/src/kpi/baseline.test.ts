import { dataRefOf, DAY_MS, inlineRunner, parseOptions, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { evaluateKpis } from './analysis.ts';
import { kaplanMeierMedian } from './closing/kaplan-meier.ts';
import { kpiOptions } from './options.ts';

const AREAS = ['North', 'South', 'East', 'West'];
const CATEGORIES = ['litter', 'noise', 'lights', 'lamps'];

/** The reports that `each` gives for every day from one date up to another, at noon unless they have an `hour`. */
function daily(from, to, each) {
  const reports = [];
  for (let ms = Date.parse(from); ms < Date.parse(to); ms += DAY_MS) {
    const date = new Date(ms).toISOString().slice(0, 10);
    for (const report of each(date)) reports.push({ ms: ms + (report.hour ?? 12) * 3_600_000, ...report });
  }
  return reports;
}

const times = (count, report = {}) => Array(count).fill(report);
/** One report a day for each area and each of three categories, times the factor. */
const grid = (factor) =>
  AREAS.flatMap((area) =>
    CATEGORIES.slice(0, 3).flatMap((category) => times(factor(area, category), { area, category })),
  );

function evaluate(reports, options = {}, city = {}) {
  const part = {
    timesMs: Float64Array.from(reports, ({ ms }) => ms),
    lats: Float64Array.from(reports, ({ lat }) => lat ?? NaN),
    lons: Float64Array.from(reports, ({ lon }) => lon ?? NaN),
    categories: Int32Array.from(reports, ({ category }) => CATEGORIES.indexOf(category)),
    subcategories: new Int32Array(reports.length).fill(-1),
    areas: Int32Array.from(reports, ({ area }) => AREAS.indexOf(area)),
    closedMs: Float64Array.from(reports, ({ ms, days }) => ms + days * DAY_MS),
  };
  const data = {
    categories: CATEGORIES,
    subcategories: [],
    areas: reports.some(({ area }) => area) ? AREAS : [],
    parts: [dataRefOf(part)],
  };
  return evaluateKpis(
    [data],
    city,
    parseOptions(kpiOptions, { period: 'month', topRules: 0, ...options }),
    inlineRunner,
  );
}

const titlesOf = ({ alerts }) => alerts.map(({ title }) => title);
const totalOf = ({ kpis }, period) =>
  kpis.find((kpi) => kpi.period === period && kpi.level === 'city' && !kpi.category);

/** Simulated: Poisson counts whose means have a season for each category, and noise of their own and of the city. */
function simulatedCity(seed, months) {
  const random = seededRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const phases = CATEGORIES.map(() => 12 * random());
  const reports = [];
  for (let month = 0; month < months; month++) {
    const startMs = Date.UTC(2020, month);
    const lengthMs = Date.UTC(2020, month + 1) - startMs;
    const weather = 0.1 * normal();
    for (const [index, category] of CATEGORIES.entries()) {
      for (const area of AREAS) {
        const season = 0.6 * Math.sin(((month + phases[index]) * Math.PI) / 6);
        const mean = 12 * (1 + index) * Math.exp(season + weather + 0.25 * normal());
        for (let at = -Math.log(1 - random()); at < mean; at -= Math.log(1 - random()))
          reports.push({ ms: startMs + Math.floor((lengthMs * at) / mean), area, category });
      }
    }
  }
  return reports;
}

describe('the expected count', () => {
  test('of a steady rate is that rate times the days, so February is no fall', async () => {
    const result = await evaluate(daily('2023-01-01', '2023-04-01', () => times(100)));
    expect(['2023-01', '2023-02', '2023-03'].map((period) => totalOf(result, period).expected)).toEqual([
      null,
      2800,
      3100,
    ]);
    expect(result.alerts).toEqual([]);
  });

  test('follows the residents, and a year without a figure is no change', async () => {
    const residents = [
      { area: 'North', year: 2020, population: 1000 },
      { area: 'North', year: 2021, population: 3000 },
    ];
    const reports = daily('2020-01-01', '2023-01-01', (date) =>
      times(date < '2021' ? 1 : 3, { area: 'North' }),
    );
    expect((await evaluate(reports, { period: 'year' }, { population: { residents } })).alerts).toEqual([]);
  });

  test('depends on earlier periods alone', async () => {
    const reports = simulatedCity(1, 40);
    const judged = ({ kpis }) =>
      kpis.filter(({ period }) => period < '2022-07').map(({ expected, interval }) => [expected, interval]);
    const early = reports.filter(({ ms }) => ms < Date.parse('2022-07-01'));
    expect(judged(await evaluate(early))).toEqual(judged(await evaluate(reports)));
  });

  test('of last year is that of the same month', async () => {
    const reports = daily('2022-01-01', '2023-08-01', (date) => times(date.startsWith('2022-07') ? 5 : 1));
    const result = await evaluate(reports, { baseline: 'last-year' });
    expect([totalOf(result, '2022-12').expected, totalOf(result, '2023-07').expected]).toEqual([null, 155]);
    expect(titlesOf(result)).toEqual(["All reports in the city: 80% below last year's rate in 2023-07"]);
  });

  test('by day knows weekends, and takes a holiday for one', async () => {
    const isOff = (date) => new Date(date).getUTCDay() % 6 === 0 || date === '2024-05-01';
    const reports = daily('2024-01-01', '2024-06-01', (date) => times(isOff(date) ? 10 : 150));
    const lately = ({ alerts }) => alerts.map(({ period }) => period).filter((period) => period > '2024-02');
    expect(lately(await evaluate(reports, { period: 'day' }))).toEqual(['2024-05-01']);
    const holidays = { days: [Date.parse('2024-05-01') / DAY_MS] };
    expect(lately(await evaluate(reports, { period: 'day' }, { holidays }))).toEqual([]);
  });

  test('in simulated seasonal, overdispersed cities, at most 5% of the periods alert, and the bands hold', async () => {
    const results = [];
    for (let seed = 0; seed < 10; seed++) results.push(await evaluate(simulatedCity(seed, 48)));
    const alarmed = results.flatMap(({ alerts }) => [...new Set(alerts.map(({ period }) => period))]);
    expect(alarmed.length / (10 * 47)).toBeLessThanOrEqual(0.05);
    const banded = results.flatMap(({ kpis }) => kpis.filter(({ interval }) => interval));
    const held = banded.filter(({ count, interval: [low, high] }) => count >= low && count <= high);
    expect(held.length / banded.length).toBeCloseTo(0.95, 1);
  });
});

describe('no alert comes of', () => {
  test('a season that has been seen twice', async () => {
    const reports = daily('2019-01-01', '2022-01-01', (date) => times(/-1[01]-/.test(date) ? 9 : 2));
    expect((await evaluate(reports)).alerts.filter(({ period }) => period >= '2021')).toEqual([]);
  });

  test.each([
    ['a storm', ['2022-09']],
    ['a surge of three months', ['2022-09', '2022-10', '2022-11']],
  ])('the end of %s, or its anniversary', async (_, months) => {
    const reports = daily('2021-01-01', '2024-01-01', (date) =>
      times(months.includes(date.slice(0, 7)) ? 20 : 5),
    );
    expect(titlesOf(await evaluate(reports))).toEqual([
      'All reports in the city: 4 times the expected count in 2022-09',
    ]);
  });

  test('a new level after its first period', async () => {
    const reports = daily('2022-01-01', '2023-06-01', (date) => times(date < '2022-09' ? 3 : 12));
    expect((await evaluate(reports)).alerts.map(({ period }) => period)).toEqual(['2022-09']);
  });

  test.each(['expected', 'previous'])(
    'a hole in the data, which is named, with the baseline %s',
    async (baseline) => {
      const reports = daily('2022-01-01', '2022-12-01', (date) =>
        times(date >= '2022-06-20' && date < '2022-08-01' ? 0 : 10),
      );
      const { alerts, warnings } = await evaluate(reports, { baseline });
      expect(alerts).toEqual([]);
      expect(warnings).toEqual([
        expect.stringContaining('from 2022-06-20 to 2022-07-31, where about 420 reports'),
      ]);
    },
  );

  test('a renamed category, which is named, and which --rename joins', async () => {
    const reports = daily('2022-01-01', '2023-03-01', (date) => [
      ...times(4, { category: date < '2022-10-12' ? 'lamps' : 'lights' }),
      { category: 'noise' },
    ]);
    expect(await evaluate(reports)).toMatchObject({
      alerts: [],
      warnings: [
        expect.stringMatching(/2022-10-12, "lamps" stops and "lights" starts.*--rename lamps=lights/),
      ],
    });
    const { kpis, warnings } = await evaluate(reports, { rename: ['LAMPS=lights'] });
    expect([
      kpis.find(({ category, period }) => category === 'lights' && period === '2022-10').count,
      warnings,
    ]).toEqual([124, []]);
    await expect(evaluate(reports, { rename: ['lumps=lights'] })).rejects.toThrow('which no report has');
  });
});

describe('one change is one alert', () => {
  const withRise = (isHit) =>
    daily('2022-01-01', '2023-01-01', (date) =>
      grid((area, category) => (date >= '2022-12' && isHit(area, category) ? 5 : 1)),
    );
  const namesOf = ({ area, category }) => `${area} ${category}`;

  test.each([
    [
      'one category in one area',
      (area, category) => area === 'East' && category === 'noise',
      'East noise',
      'East null',
    ],
    ['one category everywhere', (_, category) => category === 'noise', 'null noise', 'West noise'],
    ['one area', (area) => area === 'East', 'East null', 'East lights'],
    ['the whole city', () => true, 'null null', 'North litter'],
  ])('for a rise in %s', async (_, isHit, where, other) => {
    const { alerts } = await evaluate(withRise(isHit));
    expect(alerts).toMatchObject([{ severity: 'critical', values: { change: expect.closeTo(4, 5) } }]);
    expect(namesOf(alerts[0])).toBe(where);
    expect(alerts[0].related.map(namesOf)).toContain(other);
  });

  test('and two are two', async () => {
    const { alerts } = await evaluate(
      withRise((area, category) => ['East noise', 'West litter'].includes(`${area} ${category}`)),
    );
    expect(alerts.map(namesOf).sort()).toEqual(['East noise', 'West litter']);
  });
});

describe('an alert names', () => {
  const random = seededRandom(1);
  const scattered = () => ({ category: 'litter', lat: 50 + 0.1 * random(), lon: 8 + 0.1 * random() });
  const usual = () => [scattered(), scattered()];

  test('a burst about one spot, which is never critical', async () => {
    const calls = (date) =>
      times(date.startsWith('2022-11') ? 6 : 0, { category: 'litter', lat: 50.05, lon: 8.02 });
    expect(
      (await evaluate(daily('2022-01-01', '2023-01-01', (date) => [...usual(), ...calls(date)]))).alerts,
    ).toMatchObject([
      {
        title: 'litter in the city: a burst of 180 reports about one spot in 2022-11',
        severity: 'warning',
        values: { lat: expect.closeTo(50.05, 3), lon: expect.closeTo(8.02, 3) },
      },
    ]);
  });

  test('the day of a storm', async () => {
    const reports = daily('2022-01-01', '2023-01-01', (date) =>
      date === '2022-11-05' ? Array.from({ length: 200 }, scattered) : usual(),
    );
    expect((await evaluate(reports)).alerts[0].because).toContain('200 of them on 2022-11-05');
  });

  test('the time of day, which each KPI also has', async () => {
    const result = await evaluate(
      daily('2022-01-01', '2022-12-01', (date) => [
        ...times(2),
        ...times(date >= '2022-11' ? 6 : 0, { hour: 2 }),
      ]),
    );
    expect(result.alerts[0].because).toContain('180 of them at night, against 0 in the period before');
    // November 2022 has 22 working days.
    expect(totalOf(result, '2022-11')).toMatchObject({
      bySlot: { night: 180, morning: 0, afternoon: 60, evening: 0 },
      byDayKind: { working: 22 * 8, holiday: 8 * 8 },
    });
  });

  test('the fall of the daily rate, under the baseline previous, though the count rose', async () => {
    const reports = daily('2023-02-01', '2023-04-01', (date) => times(date < '2023-03' ? 200 : 188));
    expect(titlesOf(await evaluate(reports, { baseline: 'previous' }))).toEqual([
      'All reports in the city: down 6% a day in 2023-03',
    ]);
  });
});

describe('closing', () => {
  test('the median is that of the 6-MP arm in Freireich (1963): 23 weeks', () => {
    const relapses = [6, 6, 6, 7, 10, 13, 16, 22, 23].map((days) => ({ days, isClosed: true }));
    const censored = [6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35].map((days) => ({
      days,
      isClosed: false,
    }));
    expect([kaplanMeierMedian([...relapses, ...censored]), kaplanMeierMedian(censored)]).toEqual([23, NaN]);
  });

  const closedAfter = (daysOf) =>
    daily('2022-01-01', '2023-01-01', (date) =>
      grid(() => 1).map((report) => ({ ...report, days: daysOf(date, report) })),
    );

  test('each KPI has its days to close and its open reports, or null where nothing says', async () => {
    const result = await evaluate(closedAfter(() => 3));
    expect([totalOf(result, '2022-05'), result.alerts]).toMatchObject([
      { medianDaysToClose: 3, open: 36 },
      [],
    ]);
    expect(totalOf(await evaluate(closedAfter(() => NaN)), '2022-05')).toMatchObject({
      medianDaysToClose: null,
      open: null,
    });
  });

  test('a category that slows down gives one alert, once', async () => {
    const { alerts } = await evaluate(
      closedAfter((date, { category }) => (date >= '2022-10' && category === 'noise' ? 12 : 2)),
    );
    expect(alerts).toMatchObject([
      {
        measure: 'days-to-close',
        title: 'noise in the city: closing took 12 days in 2022-10, instead of 2 days',
      },
    ]);
    expect(alerts[0].related.map(({ measure }) => measure)).toContain('backlog');
  });

  test('reports that are left open in one area give one alert, with the backlog', async () => {
    const isLeft = (date, { area, category }) =>
      date.startsWith('2022-10') && area === 'West' && category === 'noise';
    const { alerts } = await evaluate(closedAfter((date, report) => (isLeft(date, report) ? Infinity : 2)));
    expect(alerts).toMatchObject([{ area: 'West', category: 'noise', period: '2022-10' }]);
    expect(alerts[0].related.map(({ title }) => title)).toContain(
      'noise in West: the backlog grew from 2 to 31 in 2022-10',
    );
  });
});
