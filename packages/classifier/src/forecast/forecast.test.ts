import { inlineExecutor, listAt, parseExplicit, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { forecast } from './forecast.ts';
import { buildGrid, describeStations } from './grid.ts';
import { vote } from './lagged/snapshot-vote.ts';
import { slideWindows } from './lagged/window-rules.ts';
import { parseForecastModel } from './model.ts';
import { forecastOptions, resolveForecastOptions } from './options.ts';
import { outlookAt } from './present.ts';
import { cutTick } from './samples.ts';
import { forecastViews } from './view.ts';

const STEP_MS = 15 * 60_000;
const START_MS = Date.UTC(2024, 0, 1);
const LETTER_BIKES = { E: 0, e: 1, '.': 5, F: 10 };

/** One reading a tick from each station's series: bikes of 10 docks, or letters. A space is no reading. */
function readingsOf(series) {
  const stationIds = Object.keys(series).sort();
  const rows = stationIds.map((id) =>
    [...series[id]].flatMap((value, tick) =>
      value === ' ' ? [] : [{ tick, bikes: LETTER_BIKES[value] ?? value }],
    ),
  );
  return {
    stationIds,
    starts: Int32Array.from([...rows, []], (_, station) => rows.slice(0, station).flat().length),
    timesMs: Float64Array.from(rows.flat(), ({ tick }) => START_MS + tick * STEP_MS),
    bikes: Int16Array.from(rows.flat(), ({ bikes }) => bikes),
    docks: Int16Array.from(rows.flat(), ({ bikes }) => 10 - bikes),
  };
}

function gridOf(readings, ticks, given = {}) {
  return buildGrid(
    readings,
    describeStations(readings.stationIds, []),
    START_MS,
    START_MS + (ticks - 1) * STEP_MS,
    resolveForecastOptions(parseExplicit(forecastOptions, given)),
  );
}

const run = (series, given, rest = {}) =>
  forecast({ readings: readingsOf(series), ...rest }, parseExplicit(forecastOptions, given), inlineExecutor);

/** A random walk, but for one habit that no queue expects: a station that has exactly 3 bikes loses them all. */
function wander(seed, ticks) {
  const random = seededRandom(seed);
  let bikes = 5;
  return Array.from(
    { length: ticks },
    () => (bikes = bikes === 3 ? 0 : Math.max(0, Math.min(10, bikes + Math.round(4 * random() - 2)))),
  );
}

/** b is empty exactly two ticks after a is, and c does as it likes. */
function echo(ticks) {
  const random = seededRandom(7);
  const a = Array.from({ length: ticks }, () => (random() < 0.3 ? 'E' : '.'));
  return { a, b: ['.', '.', ...a.slice(0, -2)], c: a.map(() => (random() < 0.3 ? 'F' : '.')) };
}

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

describe('window', () => {
  test("the thesis's example gives transactions of 5, 4, 2 and 1 items", () => {
    const { transactions, ticks } = slideWindows(
      gridOf(readingsOf({ 1: 'EF..', 2: '.F..', 3: '..EE', 4: 'F...' }), 4),
      [0, 1, 2, 3],
      3,
      4,
    );
    expect(ticks.map((_, row) => listAt(transactions, row).length)).toEqual([5, 4, 2, 1]);
  });

  const given = { method: 'window', horizon: '15m', window: 3 };
  const accuracyAt = ({ result }, id) =>
    result.stationScores.find(({ station }) => station === id).model.accuracy;

  test('aligns a rule that spans two ticks to a horizon of one', async () => {
    const outcome = await run(echo(800), given);
    expect(accuracyAt(outcome, 'b')).toBe(1);
    expect(outcome.result.rules[0]).toMatchObject({
      antecedent: ['a empty 15m ago'],
      consequent: ['b empty'],
      confidence: 1,
    });
  });

  test('uses no rule whose antecedent would lie in the future', async () => {
    expect(accuracyAt(await run(echo(800), { method: 'window', horizon: '45m' }), 'b')).toBeLessThan(0.8);
  });

  test('a radius or an exclusion hides the station that tells', async () => {
    const stations = [
      { id: 'a', name: null, lat: 1, lon: 1 },
      { id: 'b', name: null, lat: 1.01, lon: 1 },
    ];
    expect(accuracyAt(await run(echo(800), { ...given, radius: '1.2km' }, { stations }), 'b')).toBe(1);
    expect(accuracyAt(await run(echo(800), { ...given, radius: '1km' }, { stations }), 'b')).toBeLessThan(
      0.8,
    );
    expect(accuracyAt(await run(echo(800), { ...given, exclude: 'a' }), 'b')).toBeLessThan(0.8);
  });

  test('with two classes nothing is full', async () => {
    const { result } = await run(echo(400), { ...given, twoClasses: true });
    expect(result.scores.model.classes.map(({ support }) => support > 0)).toEqual([true, true, false]);
  });
});

describe('snapshot', () => {
  const given = { method: 'snapshot', horizon: '15m', window: 2 };
  const recall = ({ result }) => result.scores.model.classes[1].recall;

  test('an almost empty station foretells an empty one only with --almost', async () => {
    const series = { a: '...eE.....eE'.repeat(40) };
    expect(recall(await run(series, given))).toBe(0);
    expect(recall(await run(series, { ...given, almost: 1 }))).toBe(1);
  });

  test('a strict vote answers normal when too few rules match', async () => {
    const series = { a: '..FE'.repeat(100) };
    expect(recall(await run(series, { ...given, voters: 2 }))).toBe(1);
    expect(recall(await run(series, { ...given, voters: 2, strict: true }))).toBe(0);
  });

  test('time slots learn a rule that holds only at night', async () => {
    const series = { a: ('.FE.'.repeat(4) + '.F..'.repeat(18) + '.FE.'.repeat(2)).repeat(12) };
    expect(recall(await run(series, given))).toBe(0);
    expect(recall(await run(series, { ...given, slots: '04-10,10-16,16-22,22-04' }))).toBe(1);
  });

  test('a majority counts heads, and a weighted vote scaled confidence and lift', () => {
    const voters = [
      ['E', 0.9, 5],
      ['.', 0.6, 2],
      ['.', 0.5, 1],
    ].map(([consequent, confidence, lift]) => ({ antecedent: [], consequent, confidence, lift, count: 1 }));
    expect([vote(voters, 0, 'majority').state, vote(voters, 0, 'weighted').state]).toEqual([0, 1]);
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

describe('a target station', () => {
  const series = { ...echo(240), late: [...' '.repeat(230), ...'.'.repeat(10)] };
  const WINDOW = { method: 'window', horizon: '30m', minConfidence: 0.2, minSupport: 0.1, minCount: 3 };
  const stations = ['a', 'b', 'c'].map((id, at) => ({ id, name: `Dock ${id}`, lat: at / 500, lon: 0 }));

  test.each([{}, { radius: '300m' }])('has the rules of a run over all stations, with %j', async (more) => {
    const given = { ...WINDOW, ...more, timezone: 'UTC' };
    const all = await run(series, given, { stations });
    for (const [position, { id }] of stations.entries()) {
      const { model, result } = await run(series, { ...given, targetStation: id }, { stations });
      expect(all.model.learned.rules[position].length).toBeGreaterThan(0);
      expect(model.learned.rules).toEqual(
        all.model.learned.rules.map((rules, at) => (at === position ? rules : [])),
      );
      const own = all.result.stationScores[position];
      expect(result.stationScores.map(({ station }) => station)).toEqual([id]);
      expect(result.scores.model.confusion).toEqual(own.model.confusion);
      expect(result.samples).toEqual({ train: all.result.samples.train / 3, test: own.samples });
      expect(result.forecasts.map(({ station }) => station)).toEqual([id]);
    }
  });

  test('is kept by the saved model', async () => {
    const first = await run(series, { ...WINDOW, targetStation: 'b' });
    expect([...forecastViews(first.result).table()].join('\n')).toMatch(/30m ahead\nStation .*\nb /);
    const model = parseForecastModel(JSON.parse(JSON.stringify(first.model)), 'model');
    expect((await run(series, {}, { model })).result.forecasts).toEqual(first.result.forecasts);
    await expect(run(series, { targetStation: 'a' }, { model })).rejects.toThrow(/differs from/);
    const { result } = await run({ a: series.a }, {}, { model });
    expect([result.forecasts, result.unknownStations]).toEqual([[], ['b']]);
    expect(result.warnings.join()).toMatch(/target station "b" is not known/);
  });

  test.each([
    [{ method: 'snapshot', targetStation: 'a' }, /only for --method window/],
    [{ targetStation: 'a' }, /only for --method window/],
    [{ ...WINDOW, targetStation: 'x' }, /"x", which has no readings. The ids are "a", "b"/],
    [{ ...WINDOW, targetStation: 'x', search: true }, /"x", which has no readings/],
    [{ ...WINDOW, targetStation: 'dock b' }, /has the id "b"/],
    [{ ...WINDOW, targetStation: 'late' }, /never known .* in the training period/],
    [{ ...WINDOW, targetStation: 'a', exclude: 'a' }, /--exclude leaves out/],
  ])('%j is refused', async (given, message) => {
    await expect(run(series, { ...given, timezone: 'UTC' }, { stations })).rejects.toThrow(message);
  });
});
