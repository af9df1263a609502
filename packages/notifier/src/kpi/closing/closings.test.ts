import { describe, expect, test } from 'vitest';
import { daily, evaluate, grid, totalOf } from '../test-reports.ts';
import { kaplanMeierMedian } from './kaplan-meier.ts';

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
