import { listAt } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { parseForecastModel } from '../model.ts';
import { echo, gridOf, readingsOf, run } from '../test-readings.ts';
import { forecastViews } from '../view.ts';
import { vote } from './snapshot-vote.ts';
import { slideWindows } from './window-rules.ts';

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
