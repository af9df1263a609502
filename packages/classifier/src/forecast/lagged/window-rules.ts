// The rules of Cataldi (2019), mined for each station on the windows that hold its own critical state.
import { countCovers, firstMatches, frequentItemsets } from '@portent/core-wasm';
import {
  compareText,
  countBelow,
  type ItemLists,
  leastCount,
  listAt,
  listCount,
  packLists,
  type State,
  STATES,
} from '@portent/domain';
import { EMPTY, FULL, type Grid, NORMAL } from '../grid.ts';
import type { Training } from '../method.ts';
import { horizonTicks, windowTicks } from '../options.ts';
import { MAX_ITEMSETS, type RuleMeasures, tooManyRules } from './rule-probabilities.ts';

/** A station's critical state, some ticks before the forecast is made. */
export type PastEvent = [station: number, ticksAgo: number, state: State];

export interface WindowRule extends RuleMeasures {
  antecedent: PastEvent[];
  state: State;
}

export interface Windows {
  /** The first tick of each. */
  ticks: number[];
  /** An item is `(offset * sources + source) * 2`, plus 1 for full; so a transaction's items go by offset. */
  transactions: ItemLists;
}

/** The windows that begin before `end` and have an item at offset 0, with their items below `offsets`. */
export function slideWindows(grid: Grid, sources: number[], offsets: number, end: number): Windows {
  const critical = Array.from({ length: end }, (): number[] => []);
  sources.forEach((station, source) => {
    for (let tick = 0; tick < end; tick++) {
      const state = grid.states[station * grid.ticks + tick];
      if (state > NORMAL) critical[tick].push(2 * source + Number(state === FULL));
    }
  });
  const ticks = [...critical.keys()].filter((tick) => critical[tick].length > 0);
  const lists = ticks.map((tick) => {
    const items: number[] = [];
    for (let offset = 0; offset < offsets && tick + offset < end; offset++) {
      for (const item of critical[tick + offset]) items.push(item + 2 * offset * sources.length);
    }
    return items;
  });
  return { ticks, transactions: packLists(lists) };
}

function upTo(ascending: Int32Array, bound: number): Int32Array {
  return ascending.subarray(0, countBelow(ascending, bound));
}

function rulesFor(
  training: Training,
  windows: Windows,
  sources: number[],
  target: number,
  offset: number,
  state: number,
): WindowRule[] {
  const { grid, options, cut, members } = training;
  const present = offset - horizonTicks(options);
  const perOffset = 2 * sources.length;
  const projected = windows.ticks.flatMap((tick, row) =>
    tick + offset < cut && grid.states[members[target] * grid.ticks + tick + offset] === state
      ? [upTo(listAt(windows.transactions, row), (present + 1) * perOffset)]
      : [],
  );
  if (projected.length < options.minCount) return [];
  const minCount = Math.max(options.minCount, leastCount(options.minSupport ?? 0.5, projected.length));
  const found = frequentItemsets(packLists(projected), {
    minCount,
    maxLength: options.maxLength ?? 2,
    maxResults: MAX_ITEMSETS,
  });
  if (!found) throw tooManyRules('itemsets for one station', MAX_ITEMSETS);

  const covers = countCovers(windows.transactions, found);
  const rules: WindowRule[] = [];
  for (let index = 0; index < listCount(found); index++) {
    const count = found.counts[index];
    const confidence = count / covers[index];
    if (confidence < options.minConfidence) continue;
    const items = [...listAt(found, index)].sort((a, b) => a - b);
    if (items[0] >= perOffset) continue;
    rules.push({
      antecedent: items.map((item) => [
        sources[(item % perOffset) >> 1],
        present - Math.floor(item / perOffset),
        item % 2 ? 'full' : 'empty',
      ]),
      state: STATES[state],
      count,
      confidence,
      lift: (count * windows.ticks.length) / (covers[index] * projected.length),
    });
  }
  return rules;
}

/** Drops each rule that can never be the first to match, because a higher one asks for one item less or the same. */
function withoutShadowed(ranked: WindowRule[]): WindowRule[] {
  const seen = new Set<string>();
  return ranked.filter(({ antecedent }) => {
    const isShadowed =
      seen.has(antecedent.join()) ||
      antecedent.some((_, left) => seen.has(antecedent.toSpliced(left, 1).join()));
    seen.add(antecedent.join());
    return !isShadowed;
  });
}

/** One station's rules by confidence, lift, shorter first, and name. */
export function mineWindowRules(
  training: Training,
  windows: Windows,
  sources: number[],
  target: number,
): WindowRule[] {
  const rules: WindowRule[][] = [];
  for (let offset = horizonTicks(training.options); offset < windowTicks(training.options); offset++) {
    for (const state of [EMPTY, FULL])
      rules.push(rulesFor(training, windows, sources, target, offset, state));
  }
  const byName = (a: WindowRule, b: WindowRule): number =>
    compareText(a.antecedent.join(), b.antecedent.join()) || compareText(a.state, b.state);
  return withoutShadowed(
    rules
      .flat()
      .sort(
        (a, b) =>
          b.confidence - a.confidence ||
          b.lift - a.lift ||
          a.antecedent.length - b.antecedent.length ||
          byName(a, b),
      ),
  );
}

/** For each of one station's cells, the first of its rules that matches, or -1. */
export function firstWindowRules(
  grid: Grid,
  members: number[],
  rules: WindowRule[],
  cells: Int32Array,
): Int32Array {
  const items = new Map<string, number>();
  const events: { first: number; ticksAgo: number; state: number }[] = [];
  const antecedents = rules.map(({ antecedent }) =>
    antecedent.map((event) => {
      const [station, ticksAgo, state] = event;
      const key = event.join();
      if (!items.has(key)) {
        items.set(key, events.length);
        events.push({ first: members[station] * grid.ticks, ticksAgo, state: STATES.indexOf(state) });
      }
      return items.get(key)!;
    }),
  );
  const transactions = Array.from(cells, (cell) => {
    const tick = cell % grid.ticks;
    const held: number[] = [];
    events.forEach(({ first, ticksAgo, state }, item) => {
      if (tick >= ticksAgo && grid.states[first + tick - ticksAgo] === state) held.push(item);
    });
    return held;
  });
  return firstMatches(packLists(transactions), packLists(antecedents), 1);
}
