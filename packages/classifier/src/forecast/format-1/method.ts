// Weighted models of format 1, whose rules stand alone instead of correcting the queue. They are read, never trained.
import { type BinnedTable, scoreRows } from '@portent/core-wasm';
import { AT_RISK, indexOfLargest, NO_DOCK_COUNT, STATES } from '@portent/domain';
import * as z from 'zod/mini';
import { hasValidBins, type SavedRule, savedCuts, savedRule } from '../../boosting/saved-rules.ts';
import { strongestRules } from '../../boosting/strongest-rules.ts';
import { binColumns } from '../bin-columns.ts';
import { EMPTY, FULL, gridIndexes, NORMAL } from '../grid.ts';
import type { StandaloneMethod } from '../method.ts';
import { LOOKBACK_HOURS, type Surroundings, surroundingsOf, ticksIn } from '../observed.ts';
import { byState } from '../states.ts';
import { cityMovementOf, type Feature, type FeatureColumns, featureColumns, FEATURES } from './features.ts';
import { HABIT_VALUES, habitColumns, habitTable, type StationHabits } from './habits.ts';
import { wordCondition, wordReason } from './wording.ts';

interface StandaloneRules {
  /** For each feature, the upper bounds of its bins. */
  cuts: number[][];
  /** The first has no conditions. */
  rules: SavedRule[];
  habits: StationHabits[];
}

interface Prepared extends Omit<StandaloneRules, 'habits'> {
  surroundings: Surroundings;
  habits: Float64Array;
  cityMovement: Float64Array;
  threshold: number;
  twoClasses: boolean;
}

const MAX_REASONS = 3;
/** Rules overlap, so more are read than there are reasons to give. */
const RULES_READ = 12;
/** A rule may also bound the other end of the station's range, which tells a reader nothing. */
const BESIDE_THE_POINT: Record<number, Feature[]> = {
  [EMPTY]: ['docks', 'fullShare'],
  [FULL]: ['bikes', 'emptyShare'],
};

function columnsOf(
  { surroundings, habits, cityMovement, threshold }: Prepared,
  cells: Int32Array,
): FeatureColumns {
  return featureColumns(
    surroundings,
    cells,
    habitColumns(habits, surroundings, cells),
    cityMovement,
    threshold,
  );
}

function tableOf(prepared: Prepared, cells: Int32Array): BinnedTable {
  return binColumns(FEATURES, columnsOf(prepared, cells), prepared.cuts);
}

/** A station that cannot be full gets no chance of it, whatever the rules learned from other stations. */
function score(prepared: Prepared, table: BinnedTable, cells: Int32Array): Float32Array {
  const probabilities = scoreRows(table, prepared.rules, STATES.length);
  for (let row = 0, at = 0; row < cells.length; row++, at += STATES.length) {
    if (!prepared.twoClasses && prepared.surroundings.grid.docks[cells[row]] !== NO_DOCK_COUNT) continue;
    probabilities[at + NORMAL] += probabilities[at + FULL];
    probabilities[at + FULL] = 0;
  }
  return probabilities;
}

/** Words each strong rule by the station's own values, and says no fact twice. */
function explain(prepared: Prepared, cells: Int32Array): string[][] {
  const columns = columnsOf(prepared, cells);
  const table = tableOf(prepared, cells);
  const probabilities = score(prepared, table, cells);
  return Array.from(cells, (_, row) => {
    const { normal, empty, full } = byState(probabilities, row);
    const danger = empty >= full ? EMPTY : FULL;
    const [state, rival] = 1 - normal >= AT_RISK ? [danger, NORMAL] : [NORMAL, danger];
    const said = new Set(BESIDE_THE_POINT[danger]);
    const reasons = strongestRules(table, row, prepared.rules, state, rival, RULES_READ).map(
      ({ conditions }) => wordReason(conditions, (feature) => columns[feature][row], said),
    );
    return reasons.filter((reason) => reason !== '').slice(0, MAX_REASONS);
  });
}

export const format1Method: StandaloneMethod<StandaloneRules, Prepared> = {
  kind: 'standalone',

  schema: (stations) =>
    z
      .object({
        cuts: z.array(savedCuts).check(z.length(FEATURES.length)),
        rules: z.array(savedRule(FEATURES.length, STATES.length)).check(z.minLength(1)),
        habits: z
          .array(z.array(z.nullable(z.number())).check(z.length(HABIT_VALUES)))
          .check(z.length(stations)),
      })
      .check(z.refine(hasValidBins, 'a rule names a bin that does not exist')),

  lookbackTicks: (options) => ticksIn(LOOKBACK_HOURS, options.step.ms),

  prepare({ options, stations, learned }, grid) {
    const members = gridIndexes(grid, stations);
    const positions = new Map(members.map((station, position) => [station, position]));
    return {
      cuts: learned.cuts,
      rules: learned.rules,
      surroundings: surroundingsOf(grid, members),
      habits: habitTable(
        learned.habits,
        grid.stations.map((_, station) => positions.get(station)),
      ),
      cityMovement: cityMovementOf(grid),
      threshold: options.threshold,
      twoClasses: options.twoClasses,
    };
  },

  predict: (prepared, cells) => score(prepared, tableOf(prepared, cells), cells),

  explain,

  ruleCount: (learned) => learned.rules.length - 1,

  mainRules: ({ learned }, limit) =>
    learned.rules.slice(1, limit + 1).map(({ conditions, weights, count }) => ({
      antecedent: conditions
        .map((condition) => wordCondition(condition, learned.cuts[condition.feature]))
        .sort(),
      consequent: [STATES[indexOfLargest(weights)]],
      count,
      confidence: null,
      lift: null,
      weights: byState(weights),
    })),
};
