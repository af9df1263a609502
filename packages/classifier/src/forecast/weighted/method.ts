import { type BinnedTable, holds, scoreRows } from '@portent/core-wasm';
import { indexOfLargest, NO_DOCK_COUNT, STATES } from '@portent/domain';
import * as z from 'zod/mini';
import { hasValidBins, type SavedRule, savedCuts, savedRule } from '../../boosting/saved-rules.ts';
import { EMPTY, FULL, gridIndexes, NORMAL } from '../grid.ts';
import type { QueueMethod, Trainer } from '../method.ts';
import { type Surroundings, surroundingsOf } from '../observed.ts';
import { type ModelOptions, nearestHorizon } from '../options.ts';
import type { QueueForecast } from '../queue/forecast-cells.ts';
import { queueMethod } from '../queue/method.ts';
import type { Topic } from '../reasons.ts';
import { byState } from '../states.ts';
import { type Feature, FEATURES, featureTable } from './features.ts';
import { LEAST_CHANCE, trainWeighted, weightedJobs, type WeightedRules } from './training.ts';
import { wordCondition } from './wording.ts';

interface Prepared extends WeightedRules {
  options: ModelOptions;
  surroundings: Surroundings;
}

/** A rule that changes the odds by less than about a fifth is no reason worth giving. */
const LEAST_TELLING_WEIGHT = 0.2;

const TOPICS: Partial<Record<Feature, Topic>> = {
  stillMinutes: 'unchanged',
  missedTrips: 'unchanged',
  hourChange: 'lastHour',
  lastChange: 'lastHour',
  neighbourFill: 'neighbours',
  cityPace: 'cityPace',
};

/** A rule's three weights at the trained horizon that is nearest in proportion. */
function weightsAt({ horizonsMs }: WeightedRules, { weights }: SavedRule, horizonMs: number): number[] {
  const nearest = nearestHorizon(horizonsMs, horizonMs);
  return weights.slice(nearest * STATES.length, (nearest + 1) * STATES.length);
}

function tableOf({ surroundings, options, cuts }: Prepared, queue: QueueForecast): BinnedTable {
  return featureTable(surroundings, queue, options.horizon.ms, cuts);
}

/** Multiplies the rules' factors by the queue's probabilities, and leaves probabilities in their place. */
function multiplyOdds(
  odds: Float32Array,
  { cells, horizonsMs, probabilities }: QueueForecast,
  docks: Int16Array,
  hasFullState: boolean,
): void {
  for (let row = 0, at = 0; row < cells.length; row++) {
    const canBeFull = hasFullState && docks[cells[row]] !== NO_DOCK_COUNT;
    for (let horizon = 0; horizon < horizonsMs.length; horizon++, at += STATES.length) {
      const normal = odds[at + NORMAL] * (probabilities[at + NORMAL] + LEAST_CHANCE);
      const empty = odds[at + EMPTY] * (probabilities[at + EMPTY] + LEAST_CHANCE);
      const full = canBeFull ? odds[at + FULL] * (probabilities[at + FULL] + LEAST_CHANCE) : 0;
      const total = normal + empty + full;
      odds[at + NORMAL] = normal / total;
      odds[at + EMPTY] = empty / total;
      odds[at + FULL] = full / total;
    }
  }
}

function correct(prepared: Prepared, queue: QueueForecast): Float32Array {
  if (prepared.rules.length === 0) return queue.probabilities;
  const { horizonsMs } = queue;
  const rules = prepared.rules.map((rule) => ({
    conditions: rule.conditions,
    weights: horizonsMs.flatMap((horizonMs) => weightsAt(prepared, rule, horizonMs)),
  }));
  // One softmax over all horizons gives each state's factor, up to a constant that is divided out again.
  const odds = scoreRows(tableOf(prepared, queue), rules, horizonsMs.length * STATES.length);
  multiplyOdds(odds, queue, prepared.surroundings.grid.docks, !prepared.options.twoClasses);
  return odds;
}

function topics(prepared: Prepared, queue: QueueForecast): Topic[][] {
  const table = tableOf(prepared, queue);
  const horizonMs = prepared.options.horizon.ms;
  const weights = prepared.rules.map((rule) => weightsAt(prepared, rule, horizonMs));
  return Array.from(queue.cells, (_, row) => {
    const at = (row * queue.horizonsMs.length + queue.horizonsMs.indexOf(horizonMs)) * STATES.length;
    const danger = queue.probabilities[at + EMPTY] >= queue.probabilities[at + FULL] ? EMPTY : FULL;
    const pushes = new Map<Topic, number>();
    prepared.rules.forEach(({ conditions }, rule) => {
      if (
        !conditions.every((condition) => holds(condition, table.bins[condition.feature * table.rows + row]))
      )
        return;
      for (const topic of new Set(conditions.flatMap(({ feature }) => TOPICS[FEATURES[feature]] ?? [])))
        pushes.set(topic, (pushes.get(topic) ?? 0) + weights[rule][danger] - weights[rule][NORMAL]);
    });
    return [...pushes]
      .filter(([, push]) => Math.abs(push) >= LEAST_TELLING_WEIGHT)
      .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
      .map(([topic]) => topic);
  });
}

export const weightedMethod: QueueMethod<WeightedRules, Prepared> & Trainer<WeightedRules> = {
  kind: 'queue',

  jobs: weightedJobs,

  train: trainWeighted,

  schema: () =>
    z
      .object({
        cuts: z.array(savedCuts).check(z.length(FEATURES.length)),
        horizonsMs: z.array(z.int().check(z.positive())).check(z.minLength(1)),
        rules: z.array(savedRule(FEATURES.length)),
      })
      .check(
        z.refine(hasValidBins, 'a rule names a bin that does not exist'),
        z.refine(
          ({ horizonsMs, rules }) =>
            rules.every(({ weights }) => weights.length === horizonsMs.length * STATES.length),
          'a rule lacks the weights of a horizon',
        ),
      ),

  lookbackTicks: (options) => queueMethod.lookbackTicks(options),

  prepare: ({ options, stations, learned }, grid) => ({
    ...learned,
    options,
    surroundings: surroundingsOf(grid, gridIndexes(grid, stations)),
  }),

  correct,

  topics,

  ruleCount: ({ rules }) => rules.length,

  mainRules: ({ learned, options }, limit) =>
    learned.rules.slice(0, limit).map((rule) => {
      const weights = weightsAt(learned, rule, options.horizon.ms);
      return {
        antecedent: rule.conditions.map((condition) =>
          wordCondition(condition, learned.cuts[condition.feature], options),
        ),
        consequent: [STATES[indexOfLargest(weights)]],
        count: rule.count,
        confidence: null,
        lift: null,
        weights: byState(weights),
      };
    }),

  searchSpace: () => ({
    maxLength: ['2', '3', '4'],
    maxRules: ['25', '50', '100'],
  }),
};
