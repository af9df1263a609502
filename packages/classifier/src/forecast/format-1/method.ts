import { type BinnedTable, scoreRows } from '@portent/core-wasm';
import { AT_RISK, indexOfLargest, NO_DOCK_COUNT, STATES } from '@portent/domain';
import * as z from 'zod/mini';
import { savedCuts, savedRule } from '../../boosting/saved-rules.ts';
import { strongestRules } from '../../boosting/strongest-rules.ts';
import { EMPTY, FULL, gridIndexes, NORMAL } from '../grid.ts';
import type { Method } from '../method.ts';
import { byState } from '../states.ts';
import { bandTable } from './bands.ts';
import {
  type Feature,
  type FeatureColumns,
  featureColumns,
  FEATURES,
  LOOKBACK_HOURS,
  type Surroundings,
  surroundingsOf,
  ticksIn,
} from './features.ts';
import { HABIT_VALUES, habitColumns, habitTable, slotsOf } from './habits.ts';
import { type WeightedRules, weightedTraining } from './training.ts';
import { wordCondition, wordReason } from './wording.ts';

interface Prepared extends Omit<WeightedRules, 'habits'> {
  surroundings: Surroundings;
  habits: Float64Array;
  slots: Uint8Array;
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

function columnsOf({ surroundings, habits, slots }: Prepared, cells: Int32Array): FeatureColumns {
  return featureColumns(surroundings, cells, habitColumns(habits, surroundings.grid, slots, cells));
}

function tableOf(prepared: Prepared, cells: Int32Array): BinnedTable {
  return bandTable(cells, prepared.cuts, (block) => columnsOf(prepared, block));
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

export const weightedMethod: Method<WeightedRules, Prepared> = {
  training: weightedTraining,

  schema: (stations) =>
    z
      .object({
        cuts: z.array(savedCuts).check(z.length(FEATURES.length)),
        rules: z.array(savedRule(FEATURES.length, STATES.length)).check(z.minLength(1)),
        habits: z
          .array(z.array(z.nullable(z.number())).check(z.length(HABIT_VALUES)))
          .check(z.length(stations)),
      })
      .check(
        z.refine(
          ({ cuts, rules }) =>
            rules.every((rule) =>
              rule.conditions.every(({ feature, high }) => high <= cuts[feature]?.length),
            ),
          'a rule names a band that does not exist',
        ),
      ),

  lookbackTicks: (options) => ticksIn(LOOKBACK_HOURS, options.step.ms),

  prepare({ options, stations, learned }, grid) {
    const members = gridIndexes(grid, stations);
    const positions = new Map(members.map((station, position) => [station, position]));
    return {
      cuts: learned.cuts,
      rules: learned.rules,
      surroundings: surroundingsOf(grid, options.threshold, members),
      habits: habitTable(
        learned.habits,
        grid.stations.map((_, station) => positions.get(station)),
      ),
      slots: slotsOf(grid),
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

  searchSpace: () => ({
    maxLength: ['3', '4'],
    learningRate: ['0.15', '0.3'],
    maxRules: ['200', '500', '1000'],
  }),
};
