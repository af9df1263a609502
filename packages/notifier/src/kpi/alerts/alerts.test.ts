import { seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { daily, evaluate, grid, times, titlesOf, totalOf } from '../test-reports.ts';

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
