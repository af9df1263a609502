import { parseExplicit, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { forecastOptions, resolveForecastOptions } from '../options.ts';
import { mineSnapshotRules, votersAt } from './snapshot-rules.ts';
import { vote } from './snapshot-vote.ts';
import { firstWindowRules, mineWindowRules, slideWindows } from './window-rules.ts';

const TICKS = 60;
const STATIONS = [0, 1];
const range = (length) => [...Array(length).keys()];
const optionsOf = (raw) => resolveForecastOptions(parseExplicit(forecastOptions, { horizon: '15m', ...raw }));

/** Each station is a letter a tick: normal, Empty or Full. The last ticks are normal, so no window is cut short. */
const CITIES = range(20).map((seed) => {
  const random = seededRandom(seed);
  return STATIONS.map(() =>
    range(TICKS).map((tick) => (tick < TICKS - 4 ? '..EEEF'[Math.floor(6 * random())] : '.')),
  );
});

function gridOf(city) {
  return {
    ticks: TICKS,
    states: Int8Array.from(city.flat(), (letter) => '.EF'.indexOf(letter)),
    bikes: new Int16Array(2 * TICKS).fill(5),
    docks: new Int16Array(2 * TICKS).fill(5),
    wallMs: Float64Array.from(range(TICKS), (tick) => tick * 15 * 60_000),
  };
}

/** The sets of one or two items. */
function itemsets(items) {
  return items.flatMap((item, at) => [[item], ...items.slice(at + 1).map((other) => [item, other])]);
}

describe('window rules', () => {
  const WINDOW = 3;
  const options = optionsOf({
    method: 'window',
    window: WINDOW,
    minCount: 2,
    minSupport: 0.2,
    minConfidence: 0.3,
  });

  /** Every rule for station 0 by the definition, in rank order. An item is a station, an offset and a letter. */
  function rankedRules(city) {
    const windows = range(TICKS).filter((tick) => city.some((letters) => letters[tick] !== '.'));
    const rules = [];
    for (let offset = 1; offset < WINDOW; offset++) {
      const items = range(offset).flatMap((at) =>
        STATIONS.flatMap((station) => [...'EF'].map((letter) => ({ station, at, letter }))),
      );
      for (const antecedent of itemsets(items).filter(([first]) => first.at === 0)) {
        const holdsFrom = (start) =>
          antecedent.every(({ station, at, letter }) => city[station][start + at] === letter);
        for (const [letter, state] of Object.entries({ E: 'empty', F: 'full' })) {
          const projected = windows.filter((start) => city[0][start + offset] === letter);
          const count = projected.filter(holdsFrom).length;
          const covered = windows.filter(holdsFrom).length;
          if (count < 2 || 5 * count < projected.length || count / covered < 0.3) continue;
          rules.push({
            measures: [
              state,
              count / covered,
              (count * windows.length) / (covered * projected.length),
              antecedent.length,
            ],
            // The consequent is aligned with the tick after the present.
            matchesAt: (tick) => holdsFrom(tick + 1 - offset),
          });
        }
      }
    }
    return rules.sort(({ measures: a }, { measures: b }) => b[1] - a[1] || b[2] - a[2] || a[3] - b[3]);
  }

  test('the first match by confidence, lift and shortness decides, as trying every rule finds', () => {
    for (const city of CITIES) {
      const grid = gridOf(city);
      const training = { grid, options, cut: TICKS, members: STATIONS };
      const rules = mineWindowRules(training, slideWindows(grid, STATIONS, WINDOW - 1, TICKS), STATIONS, 0);
      const measures = rules.map(({ state, confidence, lift, antecedent }) => [
        state,
        confidence,
        lift,
        antecedent.length,
      ]);
      const firsts = firstWindowRules(grid, STATIONS, rules, Int32Array.from(range(TICKS)));
      const expected = rankedRules(city);
      expect(expected.length).toBeGreaterThan(0);
      expect(Array.from(firsts, (rule) => measures[rule])).toEqual(
        range(TICKS).map((tick) => expected.find(({ matchesAt }) => matchesAt(tick))?.measures),
      );
    }
  });
});

describe('snapshot rules', () => {
  const options = optionsOf({ method: 'snapshot', window: 3, minCount: 2, minConfidence: 0.3, voters: 3 });

  /** Every rule by the definition, in rank order. An item is the state of the whole city, now or a tick ago. */
  function rankedRules(city) {
    const snapshots = range(TICKS).map((tick) => city.map((letters) => letters[tick]).join(''));
    const ticks = range(TICKS - 1);
    const distinct = [...new Set(snapshots)].sort();
    const items = [1, 0].flatMap((ago) =>
      distinct.filter((each) => each !== '..').map((each) => [ago, each]),
    );
    const holdsAt = (antecedent, tick) =>
      antecedent.every(([ago, snapshot]) => snapshots[tick - ago] === snapshot);
    const rules = itemsets(items)
      .flatMap((antecedent) =>
        distinct.map((consequent) => {
          const follows = (tick) => snapshots[tick + 1] === consequent;
          const covered = ticks.filter((tick) => holdsAt(antecedent, tick));
          const count = covered.filter(follows).length;
          const lift = (count * ticks.length) / (covered.length * ticks.filter(follows).length);
          return { antecedent, consequent, count, confidence: count / covered.length, lift };
        }),
      )
      .filter(({ count, confidence }) => count >= 2 && confidence >= 0.3)
      .sort(
        (a, b) =>
          b.confidence - a.confidence ||
          b.lift - a.lift ||
          b.antecedent.length - a.antecedent.length ||
          (`${a.antecedent} ${a.consequent}` < `${b.antecedent} ${b.consequent}` ? -1 : 1),
      );
    return { rules, matchingAt: (tick) => rules.filter(({ antecedent }) => holdsAt(antecedent, tick)) };
  }

  test('rank by confidence, lift, longer first and name, and the top matches vote', () => {
    for (const city of CITIES) {
      const stationSet = { grid: gridOf(city), options, stations: STATIONS };
      const { rules, matchingAt } = rankedRules(city);
      expect(rules.length).toBeGreaterThan(0);
      expect(mineSnapshotRules(stationSet, TICKS)).toEqual([rules]);
      expect(votersAt(stationSet, [rules], range(TICKS))).toEqual(
        range(TICKS).map((tick) => matchingAt(tick).slice(0, 3)),
      );
    }
  });

  const elected = (kind, ...voters) => {
    const rules = voters.map(([consequent, confidence, lift]) => ({ consequent, confidence, lift }));
    return '.EF'[vote(rules, 0, kind).state];
  };

  test('a weighted vote needs both confidence and lift, each scaled from 0 to 1', () => {
    // Scaled, the confidences are 1, 0.75 and 0, and the lifts 0, 1 and 0.5. So E has 0.5, F 0.875 and normal 0.25.
    expect(elected('weighted', ['E', 0.9, 2], ['F', 0.8, 4], ['.', 0.5, 3])).toBe('F');
    // They are 1, 0.25 and 0, and 0.5, 1 and 0. So E has 0.75 and F 0.625, though F leads by unscaled sums.
    expect(elected('weighted', ['E', 0.9, 20], ['F', 0.6, 30], ['.', 0.5, 10])).toBe('E');
  });

  test('a tied vote goes to the rule of highest rank', () => {
    expect(elected('majority', ['F', 0.9, 2], ['E', 0.8, 2])).toBe('F');
    expect(elected('majority', ['E', 0.9, 2], ['F', 0.8, 2])).toBe('E');
  });
});
