import { type Job, leastCount, type Random, sampleIndexes, seededRandom, STATES } from '@portent/domain';
import { learnRules } from '../../boosting/learn-rules.ts';
import type { SavedRule } from '../../boosting/saved-rules.ts';
import type { Training } from '../method.ts';
import { horizonTicks } from '../options.ts';
import { bandTable, chooseCuts } from './bands.ts';
import { type FeatureColumns, featureColumns, surroundingsOf } from './features.ts';
import { HabitTallies, type StationHabits } from './habits.ts';

export interface WeightedRules {
  /** For each feature, the upper bounds of its bands. */
  cuts: number[][];
  /** The first has no conditions. */
  rules: SavedRule[];
  habits: StationHabits[];
}

/** Beyond this many rows the rules barely improve, so a seeded sample stands in for all. */
const MAX_TRAINING_ROWS = 1_000_000;
const CUT_SAMPLE_ROWS = 20_000;
const SEARCH_ROWS = 16_000;

function subsample(cells: Int32Array, size: number, random: Random): Int32Array {
  return cells.length <= size
    ? cells
    : sampleIndexes(cells.length, size, random).map((index) => cells[index]);
}

function train({ grid, options, cut, samples, members }: Training): WeightedRules {
  const random = seededRandom(options.seed);
  const horizon = horizonTicks(options);
  const tallies = new HabitTallies(grid, horizon, cut - horizon);
  const surroundings = surroundingsOf(grid, options.threshold, members);
  const columnsOf = (cells: Int32Array): FeatureColumns =>
    featureColumns(surroundings, cells, tallies.withoutOwnDay(cells));

  const cells = subsample(samples, MAX_TRAINING_ROWS, random);
  const cuts = chooseCuts(columnsOf(subsample(cells, CUT_SAMPLE_ROWS, random)), options.threshold);
  const labels = new Uint16Array(cells.length);
  for (let row = 0; row < cells.length; row++) labels[row] = grid.states[cells[row] + horizon];
  const rules = learnRules(
    { ...bandTable(cells, cuts, columnsOf), labels, classes: STATES.length },
    cuts.map((bounds) => ({ bins: bounds.length + 1, isCategorical: false })),
    {
      maxRules: options.maxRules,
      maxLength: options.maxLength ?? 4,
      minCount: Math.max(options.minCount, leastCount(options.minSupport ?? 0, cells.length)),
      learningRate: options.learningRate,
      ridge: 20,
      minGain: 10,
      rulesPerRound: 8,
      sampleRows: Math.min(SEARCH_ROWS, Math.ceil(cells.length / 2)),
      featureShare: 1,
    },
    random,
  );
  return {
    cuts,
    rules: rules.map(({ conditions, weights, count }) => ({ conditions, weights, count })),
    habits: members.map((station) => tallies.of(station)),
  };
}

/** One shard: each rule depends on all before it. */
export const weightedTraining: Job<Training, Training, null, WeightedRules, WeightedRules> = {
  name: 'forecast.train.weighted',
  plan: (training) => ({ shared: training, shards: [null] }),
  run: train,
  merge: ([learned]) => learned,
};
