import type { Points } from '@portent/core-wasm';
import {
  type ClassScore,
  emptyConfusion,
  type Job,
  type Random,
  scoreLabels,
  seededRandom,
  sum,
} from '@portent/domain';
import { baselineOf } from '../drift/columns.ts';
import { chooseClusters, type Chosen } from './choice/choose.ts';
import { describeClusters, scatterOf } from './description.ts';
import { clusterInLevels } from './levels.ts';
import { CLUSTER_FORMAT, type ClusterModel, measureRows } from './model.ts';
import { type ClusterOptions, densityFlagOf } from './options.ts';
import { columnOf, labelsOf, pickPoints, sampleOf, silhouettes } from './points.ts';
import type { ClusterResult } from './result.ts';
import { fitScales, scaled } from './scaling.ts';
import { growTree, labelOf } from './tree.ts';

interface Task {
  raw: Points;
  names: string[];
  options: ClusterOptions;
}

export interface Clustered extends Omit<ClusterResult, 'labels' | 'idColumn' | 'ids' | 'warnings'> {
  labels: Int32Array;
  /** None without a cluster. */
  model?: ClusterModel;
}

/** Up to this many clustered rows, silhouettes are exact and the tree sees every row. Beyond it, both use a sample. */
const SAMPLED_ROWS = 5000;
/** A small cluster gets more than its share of a sample, so that its measures still mean something. */
const MIN_PER_CLUSTER = 50;
/** The model saves about this many rows, against which the silhouettes of new rows are measured. */
const KEPT_ROWS = 1000;
/** The folds of the cross-validation that scores the rules. */
const FOLDS = 3;

/** Samples about `size` rows in all, from each cluster in proportion to its size. */
function stratifiedSample(members: number[][], size: number, random: Random): number[][] {
  const total = sum(members.map(({ length }) => length));
  return members.map((rows) =>
    sampleOf(
      rows,
      Math.max(
        Math.min(MIN_PER_CLUSTER, Math.ceil(size / members.length)),
        Math.ceil((size * rows.length) / total),
      ),
      random,
    ),
  );
}

/** Scores how well a decision tree predicts the clusters of rows that it was not grown on. */
function crossValidate(raw: Points, labels: Int32Array, rows: number[], clusters: number): ClassScore[] {
  const confusion = emptyConfusion(clusters);
  for (let fold = 0; fold < FOLDS; fold++) {
    const leaves = growTree(
      raw,
      labels,
      rows.filter((_, at) => at % FOLDS !== fold),
      clusters,
    );
    for (let at = fold; at < rows.length; at += FOLDS)
      confusion[labels[rows[at]]][labelOf(leaves, raw, rows[at])]++;
  }
  return scoreLabels(
    confusion,
    confusion.map((_, id) => String(id)),
  ).classes;
}

/** Completes a model with a sample of each cluster, and the baseline that drift is measured from. */
function buildModel(
  { options, features, leaves }: Pick<ClusterModel, 'options' | 'features' | 'leaves'>,
  raw: Points,
  members: number[][],
  random: Random,
): ClusterModel {
  const kept = stratifiedSample(members, KEPT_ROWS, random).map((rows) => ({
    rows: [...pickPoints(raw, rows).values],
    size: 0,
    share: 0,
    silhouette: 0,
    deviation: 0,
  }));
  const unmeasured = { ...CLUSTER_FORMAT, options, features, leaves, clusters: kept };
  const clusters = measureRows(unmeasured, raw, random).map((measured, id) => ({
    rows: kept[id].rows,
    ...measured,
  }));
  return { ...unmeasured, clusters };
}

function findClusters(points: Points, options: ClusterOptions, random: Random): Chosen {
  const flag = densityFlagOf(options);
  if (!flag) return chooseClusters(points, options, random);
  const reason = `${flag} chooses this method.`;
  return {
    ...clusterInLevels(points, options, random),
    choice: { method: 'density', reason, candidates: [] },
  };
}

/** Standardises the rows, clusters them, and explains the clusters by the rules of a decision tree. */
function cluster({ raw, names, options }: Task): Clustered {
  const random = seededRandom(options.seed);
  const features = fitScales(raw, names, options).map((scale, axis) => ({
    ...scale,
    baseline: baselineOf(columnOf(raw, axis)),
  }));
  const points = scaled(raw, features);
  const { found, levels, choice } = findClusters(points, options, random);
  const labels = new Int32Array(raw.values.length / raw.dimensions).fill(-1);
  found.forEach(({ rows }, id) =>
    rows.forEach((row) => {
      labels[row] = id;
    }),
  );
  const members = found.map(({ rows }) => rows);
  const common = {
    features: names,
    loggedFeatures: features.filter(({ isLogged }) => isLogged).map(({ name }) => name),
    choice,
    levels,
    labels,
    scatter: scatterOf({ names, raw, points }, labels, members, seededRandom(options.seed, 1)),
  };
  if (found.length === 0) return { ...common, clusters: [], rules: [], ruleScores: [] };

  const descriptions = describeClusters({ names, raw, points }, members);
  const sample = stratifiedSample(members, SAMPLED_ROWS, random);
  const sampled = pickPoints(points, sample.flat());
  const sampledLabels = labelsOf(sample);
  const values = silhouettes(sampled, sampledLabels, sampled, sampledLabels, true);
  const clusters = found.map(({ level, rows }, id) => ({
    id,
    level,
    size: rows.length,
    silhouette: sum([...values.filter((_, at) => sampledLabels[at] === id)]) / sample[id].length,
    ...descriptions[id],
    distributions: [],
  }));
  const leaves = growTree(raw, labels, sample.flat(), found.length).sort(
    (a, b) => a.cluster - b.cluster || b.count - a.count,
  );
  return {
    ...common,
    clusters,
    rules: leaves.map(({ tests, ...leaf }) => ({
      antecedent: tests
        .map(({ feature, cut, isAbove }) => `${names[feature]}${isAbove ? '>' : '<='}${cut}`)
        .sort(),
      ...leaf,
    })),
    ruleScores: crossValidate(raw, labels, sample.flat(), found.length),
    model: buildModel({ options, features, leaves }, raw, members, random),
  };
}

/** Runs as a single shard, because a cluster can reach across all the rows. */
export const clusterJob: Job<Task, Task, null, Clustered, Clustered> = {
  name: 'cluster.levels',
  plan: (task) => ({ shared: task, shards: [null] }),
  run: cluster,
  merge: ([clustered]) => clustered,
};
