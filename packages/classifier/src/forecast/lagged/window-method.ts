import { indexBelow, type Job, rangesOf, STATES, sum } from '@portent/domain';
import * as z from 'zod/mini';
import { type Grid, gridIndexes } from '../grid.ts';
import type { StandaloneMethod, Trained, Trainer, Training } from '../method.ts';
import { horizonTicks, pastTicks } from '../options.ts';
import { samplesOf, stationRuns } from '../samples.ts';
import { type Neighbourhood, neighbourhoodsOf } from './neighbourhoods.ts';
import {
  fallbackFrom,
  withMostLikely,
  MAX_RULES,
  ruleProbabilities,
  savedFallback,
  savedMeasures,
  tooManyRules,
  formatAgo,
  formatEvidence,
} from './rule-probabilities.ts';
import { firstWindowRules, mineWindowRules, slideWindows, type WindowRule } from './window-rules.ts';

interface WindowRules {
  /** For each station, in rank order. */
  rules: WindowRule[][];
  fallback: number[];
}

interface StationPart {
  target: number;
  rules: WindowRule[];
  /** The training samples that no rule matches, by their later state. */
  unmatched: number[];
}

interface Prepared {
  model: Trained<WindowRules>;
  grid: Grid;
  members: number[];
}

/** The stations of a shard share one pass over the windows, and a city still gives enough shards for all workers. */
const TARGETS_PER_SHARD = 16;

const windowTraining: Job<Training, Training, Neighbourhood, StationPart[], WindowRules> = {
  name: 'forecast.train.window',
  plan: (training) => ({
    shared: training,
    shards: neighbourhoodsOf(training).flatMap(({ targets, sources }) =>
      rangesOf(targets.length, TARGETS_PER_SHARD).map(({ start, end }) => ({
        targets: targets.slice(start, end),
        sources,
      })),
    ),
  }),
  run(training, { targets, sources }) {
    const { grid, members, options } = training;
    const windows = slideWindows(
      grid,
      sources.map((source) => members[source]),
      pastTicks(options) + 1,
      training.cut,
    );
    return targets.map((target) => {
      const rules = mineWindowRules(training, windows, sources, target);
      const cells = samplesOf(grid, training.samples, members[target]);
      const unmatched = STATES.map(() => 0);
      firstWindowRules(grid, members, rules, cells).forEach((rule, row) => {
        if (rule < 0) unmatched[grid.states[cells[row] + horizonTicks(options)]]++;
      });
      return { target, rules, unmatched };
    });
  },
  merge(parts, { members }) {
    const rules = members.map((): WindowRule[] => []);
    for (const part of parts.flat()) rules[part.target] = part.rules;
    if (sum(rules.map(({ length }) => length)) > MAX_RULES) throw tooManyRules('rules', MAX_RULES);
    return { rules, fallback: fallbackFrom(parts.flat().map(({ unmatched }) => unmatched)) };
  },
};

function firstMatchingRules(
  { model, grid, members }: Prepared,
  cells: Int32Array,
): (WindowRule | undefined)[] {
  return stationRuns(grid, cells).flatMap(({ station, start, end }) => {
    const rules = model.learned.rules[members.indexOf(station)] ?? [];
    return Array.from(
      firstWindowRules(grid, members, rules, cells.subarray(start, end)),
      (rule) => rules[rule],
    );
  });
}

function formatAntecedent({ stations, options }: Trained<WindowRules>, { antecedent }: WindowRule): string[] {
  return antecedent
    .map(
      ([station, ticksAgo, state]) =>
        `${stations[station].name ?? stations[station].id} ${state} ${formatAgo(ticksAgo, options.step.ms)}`,
    )
    .sort();
}

export const windowMethod: StandaloneMethod<WindowRules, Prepared> & Trainer<WindowRules> = {
  kind: 'standalone',

  jobs: [windowTraining],

  train: (training, executor) => executor.execute(windowTraining, training),

  schema(stations, options) {
    const state = z.enum(['empty', 'full']);
    const event = z.tuple([indexBelow(stations), indexBelow(pastTicks(options) + 1), state]);
    const rule = z.object({ antecedent: z.array(event), state, ...savedMeasures });
    return z.object({ rules: z.array(z.array(rule)).check(z.length(stations)), fallback: savedFallback });
  },

  lookbackTicks: pastTicks,

  prepare: (model, grid) => ({ model, grid, members: gridIndexes(grid, model.stations) }),

  predict: (prepared, cells) =>
    Float32Array.from(
      firstMatchingRules(prepared, cells).flatMap((rule) => {
        if (!rule) return prepared.model.learned.fallback;
        const state = STATES.indexOf(rule.state);
        return withMostLikely(state, ruleProbabilities(state, rule.confidence));
      }),
    ),

  explain: (prepared, cells) =>
    firstMatchingRules(prepared, cells).map((rule) =>
      rule ? [formatEvidence(formatAntecedent(prepared.model, rule), rule.state, rule)] : [],
    ),

  ruleCount: (learned) => sum(learned.rules.map(({ length }) => length)),

  mainRules: (model, limit) =>
    model.learned.rules
      .flatMap((rules, station) =>
        rules.slice(0, 1).map((rule) => ({ rule, station: model.stations[station] })),
      )
      .sort((a, b) => b.rule.confidence - a.rule.confidence || b.rule.lift - a.rule.lift)
      .slice(0, limit)
      .map(({ rule, station }) => ({
        antecedent: formatAntecedent(model, rule),
        consequent: [`${station.name ?? station.id} ${rule.state}`],
        count: rule.count,
        confidence: rule.confidence,
        lift: rule.lift,
        weights: null,
      })),

  searchSpace: (options) => ({
    window: [1, 2].map((more) => String(horizonTicks(options) + more)),
    maxLength: ['1', '2'],
    minConfidence: ['0.5', '0.65', '0.8'],
  }),
};
