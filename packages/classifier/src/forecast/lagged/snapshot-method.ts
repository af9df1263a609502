import { indexBelow, type Job, STATES, sum } from '@portent/domain';
import * as z from 'zod/mini';
import { type Grid, gridIndexes } from '../grid.ts';
import type { StandaloneMethod, Trained, Trainer, Training } from '../method.ts';
import { horizonTicks, pastTicks } from '../options.ts';
import { samplesOf, stationRuns } from '../samples.ts';
import { type Neighbourhood, neighbourhoodsOf } from './neighbourhoods.ts';
import { LETTERS, mineSnapshotRules, type SnapshotRule, votersAt } from './snapshot-rules.ts';
import { stateIn, vote } from './snapshot-vote.ts';
import {
  fallbackFrom,
  savedFallback,
  savedMeasures,
  formatAgo,
  formatEvidence,
} from './rule-probabilities.ts';

interface Group extends Neighbourhood {
  /** For each time slot, in rank order. A snapshot's letters follow `sources`. */
  rules: SnapshotRule[][];
}

interface SnapshotRules {
  groups: Group[];
  fallback: number[];
}

interface Prepared {
  model: Trained<SnapshotRules>;
  grid: Grid;
  members: number[];
}

/** A snapshot may cover a whole city, so its description names only the first few stations. */
const MAX_NAMED_STATIONS = 6;

const snapshotTraining: Job<
  Training,
  Training,
  Neighbourhood,
  { group: Group; unmatched: number[] },
  SnapshotRules
> = {
  name: 'forecast.train.snapshot',
  plan: (training) => ({ shared: training, shards: neighbourhoodsOf(training) }),
  run(training, { targets, sources }) {
    const { grid, options, members, cut } = training;
    const stationSet = { grid, options, stations: sources.map((source) => members[source]) };
    const rules = mineSnapshotRules(stationSet, cut);
    const voters = votersAt(
      stationSet,
      rules,
      Array.from({ length: cut }, (_, tick) => tick),
    );
    const unmatched = STATES.map(() => 0);
    for (const target of targets) {
      for (const cell of samplesOf(grid, training.samples, members[target])) {
        if (voters[cell % grid.ticks].length === 0) unmatched[grid.states[cell + horizonTicks(options)]]++;
      }
    }
    return { group: { targets, sources, rules }, unmatched };
  },
  merge: (parts) => ({
    groups: parts.map(({ group }) => group),
    fallback: fallbackFrom(parts.map(({ unmatched }) => unmatched)),
  }),
};

/** Calls `decide` for each cell that has voters, with the place of its station in their snapshots. */
function mapVotes<Answer>(
  { model, grid, members }: Prepared,
  cells: Int32Array,
  fallback: Answer,
  decide: (voters: SnapshotRule[], position: number, group: Group) => Answer,
): Answer[] {
  const answers = new Array<Answer>(cells.length).fill(fallback);
  const runs = new Map(stationRuns(grid, cells).map((run) => [run.station, run]));
  for (const group of model.learned.groups) {
    const targetRuns = group.targets.flatMap((target) => {
      const run = runs.get(members[target]);
      return run ? [{ ...run, position: group.sources.indexOf(target) }] : [];
    });
    const ticks = [
      ...new Set(
        targetRuns.flatMap(({ start, end }) =>
          Array.from(cells.subarray(start, end), (cell) => cell % grid.ticks),
        ),
      ),
    ];
    const stationSet = {
      grid,
      options: model.options,
      stations: group.sources.map((source) => members[source]),
    };
    const votersByTick = new Map(
      votersAt(stationSet, group.rules, ticks).map((voters, index) => [ticks[index], voters]),
    );
    for (const { start, end, position } of targetRuns) {
      for (let row = start; row < end; row++) {
        const voters = votersByTick.get(cells[row] % grid.ticks);
        if (voters?.length) answers[row] = decide(voters, position, group);
      }
    }
  }
  return answers;
}

function formatSnapshot({ stations }: Trained<SnapshotRules>, { sources }: Group, snapshot: string): string {
  const named = sources.flatMap((source, position) =>
    snapshot[position] === '.'
      ? []
      : [
          `${stations[source].name ?? stations[source].id} ${LETTERS[snapshot[position] as keyof typeof LETTERS]}`,
        ],
  );
  const more = named.length > MAX_NAMED_STATIONS ? ` and ${named.length - MAX_NAMED_STATIONS} more` : '';
  return named.length === 0
    ? 'all normal'
    : `only ${named.slice(0, MAX_NAMED_STATIONS).join(' and ')}${more}`;
}

function formatAntecedent(
  model: Trained<SnapshotRules>,
  group: Group,
  { antecedent }: SnapshotRule,
): string[] {
  return antecedent
    .map(
      ([ticksAgo, snapshot]) =>
        `${formatSnapshot(model, group, snapshot)} ${formatAgo(ticksAgo, model.options.step.ms)}`,
    )
    .sort();
}

export const snapshotMethod: StandaloneMethod<SnapshotRules, Prepared> & Trainer<SnapshotRules> = {
  kind: 'standalone',

  jobs: [snapshotTraining],

  train: (training, executor) => executor.execute(snapshotTraining, training),

  schema(stations, options) {
    const snapshot = z.string().check(z.regex(/^[.EFef]*$/));
    const rule = z.object({
      antecedent: z.array(z.tuple([indexBelow(pastTicks(options) + 1), snapshot])),
      consequent: snapshot,
      ...savedMeasures,
    });
    const positions = z.array(indexBelow(stations));
    const group = z.object({
      targets: positions,
      sources: positions,
      rules: z.array(z.array(rule)).check(z.length(options.slots?.length ?? 1)),
    });
    return z.object({ groups: z.array(group), fallback: savedFallback });
  },

  lookbackTicks: pastTicks,

  prepare: (model, grid) => ({ model, grid, members: gridIndexes(grid, model.stations) }),

  predict(prepared, cells) {
    const { learned, options } = prepared.model;
    return Float32Array.from(
      mapVotes(
        prepared,
        cells,
        learned.fallback,
        (voters, position) => vote(voters, position, options.vote).probabilities,
      ).flat(),
    );
  },

  explain: (prepared, cells) =>
    mapVotes(prepared, cells, [], (voters, position, group) => {
      const { state } = vote(voters, position, prepared.model.options.vote);
      const winners = voters.filter(({ consequent }) => stateIn(consequent, position) === state);
      return winners.map((rule) =>
        formatEvidence(formatAntecedent(prepared.model, group, rule), STATES[state], rule),
      );
    }),

  ruleCount: ({ groups }) => sum(groups.map(({ rules }) => rules.flat().length)),

  mainRules: (model, limit) =>
    model.learned.groups
      .flatMap((group) =>
        group.rules.flatMap((rules, slot) => rules.slice(0, limit).map((rule) => ({ group, slot, rule }))),
      )
      .sort((a, b) => b.rule.confidence - a.rule.confidence || b.rule.lift - a.rule.lift)
      .slice(0, limit)
      .map(({ group, slot, rule }) => ({
        antecedent: [
          ...formatAntecedent(model, group, rule),
          ...(model.options.slots ? [`hours ${model.options.slots[slot]}`] : []),
        ].sort(),
        consequent: [formatSnapshot(model, group, rule.consequent)],
        count: rule.count,
        confidence: rule.confidence,
        lift: rule.lift,
        weights: null,
      })),

  searchSpace: () => ({
    minConfidence: ['0.3', '0.5', '0.7'],
    voters: ['1', '3'],
    slots: ['00-24', '04-10,10-16,16-22,22-04'],
  }),
};
