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
import { clusterInLevels } from './levels.ts';
import { CLUSTER_FORMAT, type ClusterModel, measureRows, scaled, signedLog } from './model.ts';
import type { ClusterOptions } from './options.ts';
import { labelsOf, momentsOf, pickPoints, sampleOf, silhouettes } from './points.ts';
import type { ClusterResult } from './result.ts';
import { growTree, labelOf } from './tree.ts';

interface Task {
  raw: Points;
  names: string[];
  options: ClusterOptions;
}

export interface Clustered extends Omit<ClusterResult, 'labels' | 'warnings'> {
  labels: Int32Array;
  /** None without a cluster. */
  model?: ClusterModel;
}

/** Up to so many clustered rows, silhouettes are exact and the tree sees them all. */
const [SAMPLED_ROWS, LEAST_PER_CLUSTER, KEPT_ROWS] = [5000, 50, 1000];
const [FOLDS, TOP_FEATURES] = [3, 3];

function inProportion(members: number[][], size: number, random: Random): number[][] {
  const total = sum(members.map(({ length }) => length));
  return members.map((rows) =>
    sampleOf(
      rows,
      Math.max(
        Math.min(LEAST_PER_CLUSTER, Math.ceil(size / members.length)),
        Math.ceil((size * rows.length) / total),
      ),
      random,
    ),
  );
}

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

function cluster({ raw, names, options }: Task): Clustered {
  const random = seededRandom(options.seed);
  const { means, variances } = momentsOf(signedLog(raw, options.logScale));
  const features = names.map((name, axis) => ({
    name,
    mean: means[axis],
    deviation: Math.sqrt(variances[axis]) || 1,
  }));
  const points = scaled(raw, { features, options });
  const { found, levels } = clusterInLevels(points, options, random);
  const labels = new Int32Array(raw.values.length / raw.dimensions).fill(-1);
  found.forEach(({ rows }, id) => rows.forEach((row) => (labels[row] = id)));
  if (found.length === 0) return { features: names, levels, clusters: [], labels, rules: [], ruleScores: [] };

  const members = found.map(({ rows }) => rows);
  const sample = inProportion(members, SAMPLED_ROWS, random);
  const [sampled, sampledLabels] = [pickPoints(points, sample.flat()), labelsOf(sample)];
  const values = silhouettes(sampled, sampledLabels, sampled, sampledLabels, true);
  const clusters = found.map(({ level, rows }, id) => ({
    id,
    level,
    size: rows.length,
    silhouette: sum([...values.filter((_, at) => sampledLabels[at] === id)]) / sample[id].length,
    topFeatures: momentsOf(pickPoints(points, rows))
      .variances.map((variance, axis) => ({ feature: names[axis], varianceReduction: 1 - variance }))
      .sort((a, b) => b.varianceReduction - a.varianceReduction)
      .slice(0, TOP_FEATURES),
    distributions: [],
  }));
  const leaves = growTree(raw, labels, sample.flat(), found.length).sort(
    (a, b) => a.cluster - b.cluster || b.count - a.count,
  );
  const kept = inProportion(members, KEPT_ROWS, random).map((rows) => ({
    rows: [...pickPoints(raw, rows).values],
    size: 0,
    share: 0,
    silhouette: 0,
    deviation: 0,
  }));
  const unmeasured = { ...CLUSTER_FORMAT, options, features, leaves, clusters: kept };
  return {
    features: names,
    levels,
    clusters,
    labels,
    rules: leaves.map(({ tests, ...leaf }) => ({
      antecedent: tests
        .map(({ feature, cut, isAbove }) => `${names[feature]}${isAbove ? '>' : '<='}${cut}`)
        .sort(),
      ...leaf,
    })),
    ruleScores: crossValidate(raw, labels, sample.flat(), found.length),
    model: {
      ...unmeasured,
      clusters: measureRows(unmeasured, raw, random).map((measured, id) => ({
        rows: kept[id].rows,
        ...measured,
      })),
    },
  };
}

/** One shard: a cluster can reach across all the rows. */
export const clusterJob: Job<Task, Task, null, Clustered, Clustered> = {
  name: 'cluster.levels',
  plan: (task) => ({ shared: task, shards: [null] }),
  run: cluster,
  merge: ([clustered]) => clustered,
};
