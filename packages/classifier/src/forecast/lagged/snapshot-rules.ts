// The rules of Settimo (2020), whose items are whole snapshots of a set of stations.
import { countCovers, firstMatches, frequentItemsets } from '@portent/core-wasm';
import {
  compareText,
  Dictionary,
  hourOf,
  leastCount,
  listAt,
  listCount,
  NO_DOCK_COUNT,
  packLists,
} from '@portent/domain';
import { EMPTY, FULL, type Grid, NORMAL } from '../grid.ts';
import { horizonTicks, type ModelOptions, pastTicks } from '../options.ts';
import { slotByMinute } from '../time-slots.ts';
import { MAX_ITEMSETS, type RuleMeasures, tooManyRules } from './rule-probabilities.ts';

/** A snapshot has one of these letters for each station. An unknown station counts as normal. */
export const LETTERS = { '.': 'normal', E: 'empty', F: 'full', e: 'almost empty', f: 'almost full' } as const;

export interface SnapshotRule extends RuleMeasures {
  antecedent: [ticksAgo: number, snapshot: string][];
  consequent: string;
}

/** A set of stations in a grid. */
export interface StationSet {
  grid: Grid;
  options: ModelOptions;
  stations: number[];
}

function letterOf(grid: Grid, cell: number, almost: number): keyof typeof LETTERS {
  const state = grid.states[cell];
  if (state !== NORMAL) return state === EMPTY ? 'E' : state === FULL ? 'F' : '.';
  if (grid.bikes[cell] <= almost) return 'e';
  return grid.docks[cell] !== NO_DOCK_COUNT && grid.docks[cell] <= almost ? 'f' : '.';
}

function snapshotAt({ grid, options, stations }: StationSet, tick: number): string {
  let snapshot = '';
  for (const station of stations)
    snapshot += letterOf(grid, station * grid.ticks + tick, options.almost ?? -1);
  return snapshot;
}

/** The items "ticksAgo snapshot" that lead up to a tick. A snapshot in which all is normal is no item. */
function itemsBefore(stationSet: StationSet, tick: number): string[] {
  return Array.from(
    { length: Math.min(tick, pastTicks(stationSet.options)) + 1 },
    (_, ticksAgo) => `${ticksAgo} ${snapshotAt(stationSet, tick - ticksAgo)}`,
  ).filter((item) => /[a-z]/i.test(item));
}

/** For each time slot, the positions among `ticks` of those that fall in it. */
function bySlot({ grid, options }: StationSet, ticks: number[]): number[][] {
  const slots = options.slots ?? ['00-24'];
  const byMinute = slotByMinute(slots);
  const rows = slots.map((): number[] => []);
  ticks.forEach((tick, row) =>
    rows[byMinute?.[Math.floor(hourOf(grid.wallMs[tick]) * 60 + 1e-6)] ?? -1]?.push(row),
  );
  return rows;
}

function mineSlot(stationSet: StationSet, ticks: number[]): SnapshotRule[] {
  const { options } = stationSet;
  const items = new Dictionary();
  const histories = ticks.map((tick) => itemsBefore(stationSet, tick).map((item) => items.codeOf(item)));
  const transactions = packLists(histories);
  const byConsequent = new Map<string, number[][]>();
  ticks.forEach((tick, row) => {
    const consequent = snapshotAt(stationSet, tick + horizonTicks(options)).replace(/[ef]/g, '.');
    const projected = byConsequent.get(consequent) ?? [];
    projected.push(histories[row]);
    byConsequent.set(consequent, projected);
  });
  const minCount = Math.max(options.minCount, leastCount(options.minSupport ?? 0, ticks.length));
  return [...byConsequent].flatMap(([consequent, projected]) => {
    if (projected.length < minCount) return [];
    const found = frequentItemsets(packLists(projected), {
      minCount,
      maxLength: options.maxLength ?? 4,
      maxResults: MAX_ITEMSETS,
    });
    if (!found) throw tooManyRules('itemsets for one consequent', MAX_ITEMSETS);
    const covers = countCovers(transactions, found);
    const rules = Array.from({ length: listCount(found) }, (_, index) => ({
      antecedent: Array.from(listAt(found, index), (item): [number, string] => {
        const [ticksAgo, snapshot] = items.texts[item].split(' ');
        return [Number(ticksAgo), snapshot];
      }).sort((a, b) => b[0] - a[0]),
      consequent,
      count: found.counts[index],
      confidence: found.counts[index] / covers[index],
      lift: (found.counts[index] * ticks.length) / (covers[index] * projected.length),
    }));
    return rules.filter((rule) => rule.confidence >= options.minConfidence);
  });
}

/** For each time slot, its rules by confidence, lift, longer first, and name. */
export function mineSnapshotRules(stationSet: StationSet, cut: number): SnapshotRule[][] {
  const ticks = Array.from({ length: cut - horizonTicks(stationSet.options) }, (_, tick) => tick);
  const nameOf = (rule: SnapshotRule): string => `${rule.antecedent.join()} ${rule.consequent}`;
  return bySlot(stationSet, ticks).map((slotTicks) =>
    mineSlot(stationSet, slotTicks).sort(
      (a, b) =>
        b.confidence - a.confidence ||
        b.lift - a.lift ||
        b.antecedent.length - a.antecedent.length ||
        compareText(nameOf(a), nameOf(b)),
    ),
  );
}

/** For each tick, the rules that vote: the top matches of its slot, or none if they are too few for a strict vote. */
export function votersAt(
  stationSet: StationSet,
  slotRules: SnapshotRule[][],
  ticks: number[],
): SnapshotRule[][] {
  const { voters: limit, strict } = stationSet.options;
  const voters = ticks.map((): SnapshotRule[] => []);
  bySlot(stationSet, ticks).forEach((rows, slot) => {
    const rules = slotRules[slot];
    if (rules.length === 0) return;
    const items = new Dictionary();
    const antecedents = packLists(
      rules.map(({ antecedent }) => antecedent.map((item) => items.codeOf(item.join(' ')))),
    );
    const transactions = packLists(
      rows.map((row) => itemsBefore(stationSet, ticks[row]).map((item) => items.codeOf(item))),
    );
    const matches = firstMatches(transactions, antecedents, limit);
    rows.forEach((row, index) => {
      const top = [...matches.subarray(index * limit, (index + 1) * limit)].flatMap(
        (rule) => rules[rule] ?? [],
      );
      if (!strict || top.length === limit) voters[row] = top;
    });
  });
  return voters;
}
