import { parseExplicit } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { parseForecastModel } from './model.ts';
import { forecastOptions, resolveForecastOptions } from './options.ts';
import { outlookAt } from './present.ts';
import { cutTick } from './samples.ts';
import { gridOf, readingsOf, run, START_MS, STEP_MS, wander } from './test-readings.ts';

describe('samples', () => {
  test('a reading holds for the maximum gap and no longer', () => {
    expect([...gridOf(readingsOf({ a: ' E    F' }), 7, { maxGap: '30m' }).states]).toEqual([
      -1, 1, 1, 1, -1, -1, 2,
    ]);
  });

  test('no bikes and no docks is unknown, as is out of service; no dock count is never full; empty wins over full', () => {
    const readings = {
      ...readingsOf({ a: '....' }),
      bikes: Int16Array.of(0, -1, 9, 1),
      docks: Int16Array.of(0, 5, -1, 1),
    };
    expect([...gridOf(readings, 4, { threshold: 1 }).states]).toEqual([-1, -1, 0, 1]);
  });

  test('the cut is exact where the product is not', () => {
    expect(Math.floor(10 * (1 - 0.9))).toBe(0);
    expect([cutTick(10, 0.9), cutTick(10, 0.25), cutTick(10, 0)]).toEqual([1, 7, 10]);
  });

  test('persistence is scored as worked out by hand', async () => {
    const { result } = await run({ a: '..........' + '..EEE..F..' }, { horizon: '15m', testShare: 0.5 });
    expect(result.samples).toEqual({ train: 9, test: 9 });
    expect(result.scores.persistence).toMatchObject({
      accuracy: 5 / 9,
      brier: 8 / 9,
      onsetAveragePrecision: 2 / 5,
      confusion: [
        [3, 1, 1],
        [1, 2, 0],
        [1, 0, 0],
      ],
    });
  });
});

describe.each([
  { method: 'queue' },
  { method: 'weighted' },
  { method: 'weighted', search: true, maxRules: 30 },
  { method: 'window', minConfidence: 0.3, minSupport: 0.2 },
  { method: 'snapshot', minConfidence: 0.3, minCount: 3, almost: 2, voters: 3 },
])('%o', (given) => {
  const [TICKS, CUT] = [2000, 1500];
  const city = { a: wander(1, TICKS), b: wander(2, TICKS), c: wander(3, TICKS) };
  const stations = ['a', 'aa', 'b', 'c'].map((id, index) => ({
    id,
    name: null,
    lat: 50,
    lon: 8 + index / 1000,
  }));
  const original = run(city, given, { stations });
  // The second rates of a model are those at the newest reading.
  const asTrained = (model) => ({ ...model, rates: model.rates[0] });
  const forecastsBefore = ({ predictions: { stationIds, stations, atMs, probabilities } }, tick) =>
    [...atMs].flatMap((ms, row) =>
      ms < START_MS + tick * STEP_MS
        ? [[stationIds[stations[row]], ms, ...probabilities.subarray(3 * row, 3 * row + 3)]]
        : [],
    );

  test.each([CUT, 1700])(
    'changing the readings from tick %i on changes no earlier forecast, nor the model as it was trained',
    async (tick) => {
      const later = (series, seed) => [...series.slice(0, tick), ...wander(seed, TICKS - tick)];
      const changed = await run(
        {
          a: later(city.a, 4),
          b: later(city.b, 5),
          c: later(city.c, 6),
          aa: later(Array(TICKS).fill(' '), 7),
        },
        given,
        { stations },
      );
      expect(asTrained(changed.model)).toEqual(asTrained((await original).model));
      expect(changed.result.ruleCount > 0).toBe(given.method !== 'queue');
      expect(forecastsBefore(changed, tick)).toEqual(forecastsBefore(await original, tick));
      expect(forecastsBefore(changed, tick + 50)).not.toEqual(forecastsBefore(await original, tick + 50));
    },
  );

  test('a saved model gives the same result', async () => {
    const { model, result } = await original;
    const loaded = await run(
      city,
      {},
      { model: parseForecastModel(JSON.parse(JSON.stringify(model)), 'saved') },
    );
    expect(loaded.result).toEqual({ ...result, timezoneSource: 'model', search: [] });
  });

  test("the outlook at any tick is the backtest's forecast, and its state is the likeliest", async () => {
    const outcome = await original;
    for (const [station, atMs, normal] of forecastsBefore(outcome, TICKS).filter(
      (_, row) => row % 37 === 0,
    )) {
      const { probabilities, state } = outlookAt(
        atMs,
        outcome.model,
        readingsOf(city),
        [],
      ).outlook.forecasts.find((entry) => entry.station === station);
      expect(probabilities.normal).toBeCloseTo(normal, 5);
      expect(probabilities[state]).toBe(Math.max(...Object.values(probabilities)));
      expect(probabilities.normal + probabilities.empty + probabilities.full).toBeCloseTo(1, 4);
    }
  });
});

describe('a saved model', () => {
  const series = { a: wander(1, 1000), b: wander(2, 1000) };
  const trained = run(series, { testShare: 0.1 });

  test('is not scored on ticks that it learned from', async () => {
    const { model, result } = await trained;
    expect((await run(series, { testShare: 0.5 }, { model })).result.samples).toEqual(result.samples);
  });

  test('refuses other settings than its own', async () => {
    await expect(run(series, { horizon: '2h' }, { model: (await trained).model })).rejects.toThrow(
      /--horizon differs/,
    );
  });

  test.each([
    [(model) => (model.version = 3), /format version 3; this release reads up to version 2/],
    [(model) => delete model.format, /is not a portent.forecast-model/],
    [
      (model) => (model.learned.rules[0].conditions[0].feature = 99),
      /damaged: learned.rules.0.conditions.0.feature/,
    ],
    [(model) => model.learned.rules[0].weights.pop(), /damaged: learned .*lacks the weights/],
    [(model) => model.rates[1].stationIds.pop(), /damaged: rates.1 /],
    [(model) => (model.rates[0].city = `////////${model.rates[0].city.slice(8)}`), /damaged: rates.0 /],
  ])('that was tampered with is refused (%#)', async (tamper, message) => {
    const model = structuredClone((await trained).model);
    tamper(model);
    expect(() => parseForecastModel(model, 'model.json')).toThrow(message);
  });
});

test.each([
  [{ horizon: '20m' }, /--horizon must be a multiple of the step, 15m/],
  [{ method: 'queue', search: true }, /--search has no settings to try/],
  [{ method: 'queue', minCount: 3 }, /--min-count is only for/],
  [{ horizons: '1h,30d' }, /--horizons must name/],
  [{ at: '2024-02-30 08:00' }, /--at must be a time/],
  [{ radius: '1km' }, /--radius is only for --method window or snapshot/],
  [{ method: 'window', window: 4 }, /--window must be more than the 4 ticks/],
  [{ method: 'snapshot', slots: '04-10,09-12' }, /--slots must not overlap/],
])('the options %o are refused', (given, message) => {
  expect(() => resolveForecastOptions(parseExplicit(forecastOptions, given))).toThrow(message);
});
