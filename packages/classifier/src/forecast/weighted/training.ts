// Rules are chosen where the queue is wrong at the main horizon. Each then gets a weight for every horizon.
import { type BinnedTable, type Condition, type LabelledTable, QUARTER_MS } from '@portent/core-wasm';
import {
  type Executor,
  type Job,
  joinShared,
  leastCount,
  seededRandom,
  sharedArray,
  STATES,
  sum,
} from '@portent/domain';
import { fitWeights, learnRules } from '../../boosting/learn-rules.ts';
import type { SavedRule } from '../../boosting/saved-rules.ts';
import { NORMAL, UNKNOWN } from '../grid.ts';
import type { QueueHistory, Training } from '../method.ts';
import { type Surroundings, surroundingsOf } from '../observed.ts';
import { trainedHorizonsMs } from '../options.ts';
import { forecastPeriod, type Period } from '../queue/periods.ts';
import { sampler, type Sampling, samplingChances } from '../sampling.ts';
import { cutsFor, FEATURES, featureTable } from './features.ts';

export interface WeightedRules {
  /** For each feature, the upper bounds of its bins. */
  cuts: number[][];
  /** The horizons that the rules have weights for, ascending. */
  horizonsMs: number[];
  /** Strongest first. Each has three weights for each horizon. */
  rules: SavedRule[];
}

/** Rules can only multiply odds, so no state may start as impossible. */
export const LEAST_CHANCE = 1e-4;

/** Beyond this many rows the rules barely improve, so a seeded sample stands in for all. */
const MAX_ROWS = 150_000;
const SEARCH_ROWS = 16_000;
const RIDGE = 100;
/** Samples within one horizon of each other share their outcome, so a rule's gain must grow with the horizon. */
const MIN_GAIN_PER_QUARTER = 10;
/** A rule that changes the odds by less than a tenth is not worth reading. */
const LEAST_EFFECT = Math.log(1.1);
const WEIGHT_PASSES = 2;
/** With fewer rows than this, starting a thread takes longer than the work. */
const SMALL_ROWS = 2 ** 15;

/** Training samples with their features, and the queue's probabilities at each horizon. */
interface Rows {
  cells: Int32Array;
  table: BinnedTable;
  probabilities: Float32Array;
}

type RowSampling = Sampling & { surroundings: Surroundings };

function joinRows(blocks: Rows[]): Rows {
  const rows = sum(blocks.map(({ cells }) => cells.length));
  const bins = sharedArray(Uint8Array, rows * FEATURES.length);
  let first = 0;
  for (const { table } of blocks) {
    for (let feature = 0; feature < FEATURES.length; feature++)
      bins.set(table.bins.subarray(feature * table.rows, (feature + 1) * table.rows), feature * rows + first);
    first += table.rows;
  }
  return {
    cells: joinShared(
      Int32Array,
      blocks.map(({ cells }) => cells),
    ),
    table: { rows, features: FEATURES.length, bins },
    probabilities: joinShared(
      Float32Array,
      blocks.map(({ probabilities }) => probabilities),
    ),
  };
}

const rowsJob: Job<
  { sampling: RowSampling; periods: Period[]; rows: number },
  RowSampling,
  Period,
  Rows[],
  Rows
> = {
  name: 'forecast.weighted.rows',
  plan: ({ sampling, periods, rows }) => ({ shared: sampling, shards: periods, small: rows < SMALL_ROWS }),
  run(sampling, period) {
    const { options, surroundings } = sampling;
    const cuts = cutsFor(options.threshold);
    return forecastPeriod(sampling, period, sampler(sampling, period), (queue) => ({
      cells: queue.cells,
      table: featureTable(surroundings, queue, options.horizon.ms, cuts),
      probabilities: queue.probabilities,
    }));
  },
  merge: (parts) => joinRows(parts.flat()),
};

interface Fitting extends Pick<Training, 'grid' | 'cut' | 'options'> {
  rows: Rows;
  horizonsMs: number[];
}

/** The rows' outcomes at a horizon. Where one is unknown the queue is taken to be sure and right, so it weighs nothing. */
function labelled({ grid, cut, rows, horizonsMs }: Fitting, horizonMs: number): LabelledTable {
  const { cells, table, probabilities } = rows;
  const ticks = horizonMs / grid.stepMs;
  const position = horizonsMs.indexOf(horizonMs);
  const labels = new Uint16Array(cells.length).fill(NORMAL);
  const prior = new Float32Array(cells.length * STATES.length);
  // V8 would leave its optimized loop to make this afterwards.
  const data = { ...table, labels, classes: STATES.length, prior };
  for (let row = 0; row < cells.length; row++) {
    const state = (cells[row] % grid.ticks) + ticks < cut ? grid.states[cells[row] + ticks] : UNKNOWN;
    if (state === UNKNOWN) {
      prior[row * STATES.length + NORMAL] = 1;
      continue;
    }
    labels[row] = state;
    const at = (row * horizonsMs.length + position) * STATES.length;
    for (let other = 0; other < STATES.length; other++)
      prior[row * STATES.length + other] =
        (probabilities[at + other] + LEAST_CHANCE) / (1 + STATES.length * LEAST_CHANCE);
  }
  return data;
}

/** Rules that bound the same features on the same sides say the same, but having none left is a case of its own. */
function gistOf(conditions: Condition[], cuts: number[][]): string {
  return conditions
    .map(({ feature, low, high }) => {
      const isNoneLeft = high === 0 && ['bikes', 'docks'].includes(FEATURES[feature]);
      return [feature, low > 0, high < cuts[feature].length, isNoneLeft].join();
    })
    .join(';');
}

/** The rules that still move the odds once all are weighed together, those that do most first. */
function worthKeeping(data: LabelledTable, rules: SavedRule[]): SavedRule[] {
  const fitted = fitWeights(
    data,
    rules.map(({ conditions }) => conditions),
    RIDGE,
    WEIGHT_PASSES,
  );
  return rules
    .map(({ conditions, count }, index) => ({ conditions, count, weights: fitted[index] }))
    .filter((rule) => effectOf(rule) >= LEAST_EFFECT)
    .sort((a, b) => effectOf(b) ** 2 * b.count - effectOf(a) ** 2 * a.count);
}

/** How far a rule moves the log-odds of empty or full against normal. */
function effectOf({ weights }: SavedRule): number {
  return Math.max(...weights.map((weight) => Math.abs(weight - weights[NORMAL])));
}

/** One shard: each rule depends on all before it. */
const choiceJob: Job<Fitting, Fitting, null, SavedRule[], SavedRule[]> = {
  name: 'forecast.weighted.choose',
  plan: (fitting) => ({ shared: fitting, shards: [null] }),
  run(fitting) {
    const { options, rows } = fitting;
    const cuts = cutsFor(options.threshold);
    const data = labelled(fitting, options.horizon.ms);
    const [, ...rules] = learnRules(
      data,
      cuts.map((bounds) => ({ bins: bounds.length + 1, isCategorical: false })),
      {
        maxRules: options.maxRules,
        maxLength: options.maxLength ?? 3,
        minCount: Math.max(options.minCount, leastCount(options.minSupport ?? 0, rows.cells.length)),
        learningRate: options.learningRate,
        ridge: RIDGE,
        minGain: MIN_GAIN_PER_QUARTER * Math.max(1, options.horizon.ms / QUARTER_MS),
        rulesPerRound: 4,
        sampleRows: Math.min(SEARCH_ROWS, Math.ceil(rows.cells.length / 2)),
        featureShare: 1,
        gistOf: (conditions) => gistOf(conditions, cuts),
      },
      seededRandom(options.seed),
    );
    return worthKeeping(data, rules);
  },
  merge: ([rules]) => rules,
};

type Weighing = Fitting & { rules: SavedRule[] };

const weightsJob: Job<Weighing, Weighing, number, number[][], SavedRule[]> = {
  name: 'forecast.weighted.weigh',
  plan: (weighing) => ({
    shared: weighing,
    shards: weighing.horizonsMs,
    small: weighing.rows.cells.length < SMALL_ROWS,
  }),
  run: (weighing, horizonMs) =>
    fitWeights(
      labelled(weighing, horizonMs),
      weighing.rules.map(({ conditions }) => conditions),
      RIDGE,
      WEIGHT_PASSES,
    ),
  merge: (parts, { rules }) =>
    rules.map((rule, index) => ({ ...rule, weights: parts.flatMap((weights) => weights[index]) })),
};

export const weightedJobs = [rowsJob, choiceJob, weightsJob];

export async function trainWeighted(
  training: Training,
  executor: Executor,
  { readings, periods, faultsMs }: QueueHistory,
): Promise<WeightedRules> {
  const { grid, options, cut, samples, members } = training;
  const horizonsMs = trainedHorizonsMs(options);
  const learned = { cuts: cutsFor(options.threshold), horizonsMs, rules: [] };
  if (samples.length === 0) return learned;
  const chances = samplingChances(training, faultsMs, MAX_ROWS);
  const sampling = {
    readings,
    grid,
    options,
    horizonsMs,
    surroundings: surroundingsOf(grid, members),
    chances,
  };
  const rows = await executor.execute(rowsJob, { sampling, periods, rows: samples.length });
  if (rows.cells.length === 0) return learned;
  const fitting = { grid, cut, options, rows, horizonsMs };
  const rules = await executor.execute(choiceJob, fitting);
  return { ...learned, rules: await executor.execute(weightsJob, { ...fitting, rules }) };
}
