import { HOUR_MS, MINUTE_MS, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { IDS, NOW_HOURS, run, simulate, START_MS } from './test-riders.ts';

describe('the outlook', () => {
  const drained = (station, hour) => (hour === NOW_HOURS - 1 && station === 0 ? 5 : undefined);
  const rows = simulate(
    IDS,
    NOW_HOURS - 1,
    (station, hour) => (hour % 24 >= 7 && hour % 24 < 9 ? [7, 0] : [0, 0]),
    drained,
  );
  const first = async (given) =>
    (await run(rows, given)).result.forecasts.find(({ station }) => station === 's00');

  test('says when a station runs out: the fifth pick-up at 7 an hour has a median of 40 minutes', async () => {
    const { at, emptyAt, fullAt, outlook } = await first({ method: 'queue' });
    expect(Math.abs((Date.parse(emptyAt) - Date.parse(at)) / MINUTE_MS - 40)).toBeLessThan(8);
    expect(fullAt).toBeNull();
    expect(outlook.map(({ horizon }) => horizon)).toEqual(['15m', '30m', '1h', '2h', '3h', '6h']);
    expect(outlook[0].expectedBikes).toBeCloseTo(5 - 7 / 4, 0);
    expect([outlook[5].interval[0], outlook[5].expectedBikes]).toEqual([0, expect.closeTo(0, 0)]);
  });

  test('has the horizons that are asked for, and the same values at each', async () => {
    const [usual, asked] = [
      await first({ method: 'queue' }),
      await first({ method: 'queue', horizons: '2h,10m' }),
    ];
    expect(asked.outlook.map(({ horizon }) => horizon)).toEqual(['10m', '2h']);
    expect(asked.outlook[1].expectedBikes).toBeCloseTo(usual.outlook[3].expectedBikes, 1);
    expect(asked.probabilities.empty).toBeCloseTo(usual.probabilities.empty, 4);
  });
});

test('rules find what the queue misses, in everyday words, and no two say the same', async () => {
  const random = seededRandom(1);
  const rows = IDS.flatMap((id) => {
    let bikes = 5;
    return Array.from({ length: 1500 }, (_, tick) => {
      bikes = bikes === 3 ? 0 : Math.max(0, Math.min(12, bikes + Math.round(4 * random() - 2)));
      return { id, timeMs: START_MS + tick * 15 * MINUTE_MS, bikes };
    });
  });
  const [{ result }, queue] = [
    await run(rows, { horizon: '15m' }),
    await run(rows, { horizon: '15m', method: 'queue' }),
  ];
  const texts = result.rules.map(({ antecedent }) => antecedent.join(', '));
  expect(result.scores.model.brier).toBeLessThan(0.9 * queue.result.scores.model.brier);
  expect(result.rules).toContainEqual(
    expect.objectContaining({ antecedent: ['3 bikes'], consequent: ['empty'] }),
  );
  expect(new Set(texts).size).toBe(texts.length);
});

describe('car parks', () => {
  /** Each gains 40 cars every half hour from 07:00 to 12:00, and loses them from 15:00 to 20:00. */
  const carsAt = (hour) =>
    100 + 80 * (Math.min(5, Math.max(0, hour - 7)) - Math.min(5, Math.max(0, hour - 15)));
  const rows = IDS.flatMap((id) =>
    Array.from({ length: 2 * NOW_HOURS + 1 }, (_, half) => ({
      id,
      timeMs: START_MS + (half * HOUR_MS) / 2,
      bikes: carsAt((half / 2) % 24),
      capacity: 600,
    })),
  );
  const queue = { method: 'queue', testShare: 0, timezone: 'UTC' };

  test('have changes that would be a van at a bike station, and these are learned', async () => {
    const { result } = await run(rows, queue);
    expect(result.warnings).toEqual([]);
    expect(Math.abs(result.forecasts[0].outlook[2].expectedBikes - carsAt(9))).toBeLessThan(20);
  });

  test('that are read only by day have a forecast that says so', async () => {
    const byDay = rows.filter(
      ({ timeMs }) => (timeMs / HOUR_MS) % 24 >= 9 && (timeMs / HOUR_MS) % 24 <= 16.5,
    );
    const { result } = await run(byDay, queue);
    expect(result.warnings).toEqual([expect.stringMatching(/No day has readings between 17:00 and 09:00/)]);
  });
});
