import { dataRefOf, DAY_MS, inlineRunner, parseOptions, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { evaluateKpis } from './analysis.ts';
import { binomialP } from './binomial.ts';
import { periodName, periodOfDay } from './calendar.ts';
import { kpiOptions } from './options.ts';

const square = (west, south, side) => [
  [west, south],
  [west + side, south],
  [west + side, south + side],
  [west, south + side],
  [west, south],
];
const times = (count, report) => Array(count).fill(report);

function evaluate(reports, given, city = {}) {
  const column = (type, name, missing) => type.from(reports, (report) => report[name] ?? missing);
  const part = {
    timesMs: Float64Array.from(reports, ({ time }) => +new Date(time)),
    lats: column(Float64Array, 'lat', NaN),
    lons: column(Float64Array, 'lon', NaN),
    categories: column(Int32Array, 'category', -1),
    subcategories: column(Int32Array, 'subcategory', -1),
    areas: column(Int32Array, 'area', -1),
  };
  const data = {
    categories: ['noise', 'litter', 'lights'],
    subcategories: ['loud'],
    areas: ['Croydon', 'CROYDON', 'Brent', 'Ealing'],
    parts: [dataRefOf(part)],
  };
  return evaluateKpis([data], city, parseOptions(kpiOptions, given), {
    ...inlineRunner,
    mineRules: async () => [],
  });
}

const YEARS = { from: '2019-01-01', to: '2020-12-31' };

test('the binomial test sums the outcomes that are no likelier', () => {
  for (const [trials, chance] of [
    [1, 0.5],
    [10, 0.5],
    [25, 0.504],
    [40, 0.1],
  ]) {
    let masses = [1];
    for (let trial = 0; trial < trials; trial++)
      masses = [...masses, 0].map((mass, hits) => mass * (1 - chance) + (masses[hits - 1] ?? 0) * chance);
    masses.forEach((own, hits) =>
      expect(binomialP(hits, trials, chance)).toBeCloseTo(
        masses.filter((mass) => mass <= own * (1 + 1e-7)).reduce((a, b) => a + b),
        10,
      ),
    );
  }
});

test('periods are named as in ISO 8601', () => {
  const names = ['day', 'week', 'month', '2months', '4months', '6months', 'year'].map((period) =>
    periodName(period, periodOfDay(period, Date.UTC(2021, 0, 3) / DAY_MS)),
  );
  expect(names).toEqual([
    '2021-01-03',
    '2020-W53',
    '2021-01',
    '2021-01/2021-02',
    '2021-01/2021-04',
    '2021-01/2021-06',
    '2021',
  ]);
});

test.each([
  [102, 'stable'],
  [103, 'substantial'],
  [95, 'substantial'],
  [106, 'critical'],
])('from 100 to %i is %s, and alerts by size alone only at a significance of 1', async (count, severity) => {
  const reports = [...times(100, { time: '2019-06-01' }), ...times(count, { time: '2020-06-01' })];
  expect(await evaluate(reports, YEARS)).toMatchObject({
    kpis: [{ change: null }, { severity }],
    alerts: [],
  });
  expect((await evaluate(reports, { ...YEARS, significance: 1 })).alerts).toHaveLength(
    Number(severity !== 'stable'),
  );
});

test('points get their area, district and green area, through holes and multipolygons', async () => {
  const areas = [
    { name: 'Ring', district: 'North', rings: [square(1, 50, 3), square(2, 51, 1), square(7, 50, 1)] },
  ];
  const reports = [
    [1.5, 50.5],
    [2.5, 51.5],
    [7.5, 50.5],
  ].map(([lon, lat]) => ({ time: '2020-06-01', lon, lat }));
  const city = {
    areas: { areas },
    greenAreas: { areas: [{ name: 'Park', rings: [square(2, 51, 1)] }] },
    population: { residents: [{ area: 'RING', year: null, population: 500 }] },
  };
  const { kpis, unassigned } = await evaluate(reports, {}, city);
  expect(kpis.map(({ level, area, count, incidence }) => [level, area, count, incidence])).toEqual([
    ['city', null, 3, 6],
    ['district', 'North', 2, 4],
    ['area', 'Ring', 2, 4],
    ['green-area', 'Park', 1, null],
  ]);
  expect(unassigned).toBe(1);
  await expect(
    evaluate(
      reports.map(({ lat, lon, time }) => ({ lat: lon, lon: lat, time })),
      {},
      city,
    ),
  ).rejects.toThrow(/seem swapped/);
});

test('names that match no polygon do not decide, unless --place-by says so', async () => {
  const city = { areas: { areas: [{ name: 'West', rings: [square(1, 50, 1)] }] } };
  const reports = [{ time: '2020-06-01', area: 2, lon: 1.5, lat: 50.5 }];
  const areasOf = ({ kpis }) => kpis.flatMap(({ area }) => area ?? []);
  const result = await evaluate(reports, {}, city);
  expect(areasOf(result)).toEqual(['West']);
  expect(result.warnings[0]).toMatch(/match no polygon.*--place-by names/);
  expect(areasOf(await evaluate(reports, { placeBy: 'names' }, city))).toEqual(['Brent']);
  expect(areasOf(await evaluate([{ time: '2020-06-01', area: 2 }], {}, city))).toEqual(['Brent']);
  await expect(evaluate(reports, { placeBy: 'polygons' })).rejects.toThrow('needs --areas');
});

test('gaps in the population are warned of, and give the city no incidence', async () => {
  const residents = [
    { area: 'Croydon', year: 2019, population: 1000 },
    { area: 'Croydon', year: 2020, population: 1000 },
    { area: 'Brent', year: 2020, population: 3000 },
  ];
  const reports = ['2019-06-01', '2020-06-01'].flatMap((time) => [0, 3].map((area) => ({ time, area })));
  const { kpis, warnings } = await evaluate(reports, YEARS, { population: { residents } });
  const city = kpis
    .filter(({ level }) => level === 'city')
    .map(({ period, incidence }) => [period, incidence]);
  expect(Object.fromEntries(city)).toEqual({ 2019: null, 2020: 0.5 });
  expect(warnings.join(' ')).toMatch(/lacks 1 area with reports, such as "Ealing".*"Brent" in 2019/);
});

test('names match in any case, and holidays and slots are local', async () => {
  const reports = ['2020-07-01T12:00Z', '2020-07-02T12:00Z', '2020-07-04T12:00Z', '2020-07-04T20:00Z'].map(
    (time, at) => ({ time, area: at % 2 }),
  );
  const { kpis } = await evaluate(
    reports,
    { timezone: 'America/New_York', dayKind: 'holiday', slot: 'morning' },
    { holidays: { days: [Date.UTC(2020, 6, 2) / DAY_MS] } },
  );
  expect(kpis.map(({ area, count }) => [area, count])).toEqual([
    [null, 2],
    ['Croydon', 2],
  ]);
});

test('a period that is covered in part is not compared, even with a stray date far beyond it', async () => {
  const reports = [
    ...Array.from({ length: 800 }, (_, day) => ({ time: Date.UTC(2019, 0, 1 + day, 12) })),
    { time: '2120-01-01' },
  ];
  const { kpis, lastPeriod } = await evaluate(reports, {});
  expect(kpis.map(({ period, partial, previousCount }) => [period, partial, previousCount])).toEqual([
    ['2019', false, null],
    ['2020', false, 365],
    ['2021', true, null],
  ]);
  expect(lastPeriod).toBe('2020');
});

test("in 100 cities where nothing changes, at most 5 in 100 periods raise an alert by NED's rule", async () => {
  let alarmed = 0;
  for (let seed = 0; seed < 100; seed++) {
    const random = seededRandom(seed);
    const reports = Array.from({ length: 12_000 }, () => ({
      time: Date.UTC(2021, 0) + 730 * DAY_MS * random(),
      area: 1 + Math.floor(3 * random()),
      category: Math.floor(3 * random() ** 2),
    }));
    alarmed += new Set(
      (
        await evaluate(reports, {
          period: 'month',
          baseline: 'previous',
          from: '2021-01-01',
          to: '2022-12-31',
        })
      ).alerts.map(({ period }) => period),
    ).size;
  }
  expect(alarmed / (100 * 23)).toBeLessThanOrEqual(0.05);
});
