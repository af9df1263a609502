import { HOUR_MS } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { parseForecastModel } from './model.ts';
import { commute, IDS, mean, NOW_HOURS, POLL_MS, run, simulate, START_MS } from './test-riders.ts';

describe('the rates', () => {
  const rows = simulate(IDS.slice(0, 12), NOW_HOURS, commute);
  const between = (fromHours, toHours) =>
    rows.filter(
      ({ timeMs }) => timeMs >= START_MS + fromHours * HOUR_MS && timeMs <= START_MS + toHours * HOUR_MS,
    );
  const reloaded = ({ model }) => ({ model: parseForecastModel(JSON.parse(JSON.stringify(model)), 'saved') });
  const given = { method: 'queue', testShare: 1 };

  test('go on learning from a saved model as if they had never stopped', async () => {
    const early = await run(between(0, 50.1), given);
    const later = await run(between(45, 150), {}, reloaded(early));
    const last = await run(between(145, NOW_HOURS), {}, reloaded(later));
    expect(last.result.forecasts).toEqual((await run(rows, given)).result.forecasts);
  });

  test.each([0.25, 0.5, 1, 2])(
    'expect about the trips that a busy feed has shown in its first %s hours',
    async (hours) => {
      const noonMs = 12 * HOUR_MS;
      const busy = simulate(IDS, hours, () => [6, 6]).map((row) => ({ ...row, timeMs: row.timeMs + noonMs }));
      const falls = busy.map((row, at) =>
        busy[at - 1]?.id === row.id ? Math.max(0, busy[at - 1].bikes - row.bikes) : 0,
      );
      const shownPerHour = falls.reduce((sum, fall) => sum + fall) / IDS.length / hours;
      const { forecasts } = (await run(busy, { ...given, horizons: ['1h'] })).result;
      const expected = forecasts.map(({ because }) => Number(/(\d+) pick-up/.exec(because[1])?.[1] ?? 0));
      expect(mean(expected) / shownPerHour).toBeGreaterThan(0.6);
      expect(mean(expected) / shownPerHour).toBeLessThan(1.3);
    },
  );

  test('know nothing of what comes after --at', async () => {
    const { result } = await run(rows, { at: '2024-01-05 08:07' });
    const cut = await run(between(0, 104.1), { at: '2024-01-05T09:07+01:00' });
    expect(result).toEqual(cut.result);
    expect(result.forecasts[0]).toMatchObject({ at: '2024-01-05T08:07:00Z', readAt: '2024-01-05T08:05:00Z' });
  });

  test('score every tick with --test-share 1, and each horizon as its own run would', async () => {
    const { result } = await run(rows, { testShare: 1 });
    expect([result.ruleCount, result.samples]).toEqual([0, { train: 0, test: 12 * (NOW_HOURS * 4 + 1 - 4) }]);
    const { scores, samples } = (await run(rows, { testShare: 1, horizon: '3h' })).result;
    expect(result.horizonScores[4]).toMatchObject({
      samples: samples.test,
      model: {
        brier: expect.closeTo(scores.model.brier, 8),
        onsetAveragePrecision: scores.model.onsetAveragePrecision,
      },
    });
  });

  test('pass over snapshots in which every count jumps and comes back', async () => {
    const calm = simulate(IDS, 30, () => [0.5, 0.5]);
    const isStale = ({ timeMs }) => timeMs === START_MS + 29 * HOUR_MS + POLL_MS;
    const { result } = await run(
      calm.map((row, index) => (isStale(row) ? { ...row, bikes: row.bikes - (index % 2 ? 6 : 12) } : row)),
      given,
    );
    expect(result.warnings).toEqual([expect.stringMatching(/jumped at once in 1 quarter of an hour/)]);
    const spread = ({ forecasts }) =>
      mean(forecasts.map(({ outlook }) => outlook[4].interval[1] - outlook[4].interval[0]));
    expect(spread(result) / spread((await run(calm, given)).result)).toBeCloseTo(1, 1);
  });
});
