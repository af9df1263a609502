import type { Points } from '@portent/core-wasm';
import {
  checkFormat,
  damaged,
  type Format,
  indexBelow,
  parseSaved,
  parseSavedOptions,
  percent,
  type Random,
  savedShare,
  sum,
} from '@portent/domain';
import * as z from 'zod/mini';
import { type ColumnBaseline, type ColumnChange, compareColumn, wordMove } from '../drift/columns.ts';
import type { DriftBatch } from '../drift/result.ts';
import { type ClusterOptions, clusterOptions } from './options.ts';
import { columnOf, labelsOf, membersOf, pickPoints, sampleOf, silhouettes } from './points.ts';
import { type Scale, scaled } from './scaling.ts';
import { labelOf, type Leaf } from './tree.ts';

export const CLUSTER_FORMAT: Format = { format: 'portent.cluster-model', version: 2 };

/** Saved as it is, as JSON. Its numbers are those of the columns, before any scaling. */
export interface ClusterModel extends Format {
  options: ClusterOptions;
  /** Format 1 has no baselines, so its columns are not tested. */
  features: (Scale & { baseline?: ColumnBaseline })[];
  leaves: Leaf[];
  /**
   * For each cluster: a sample of its rows, flattened, and the measures of the training rows that the tree assigns to
   * it. `deviation` is the standard deviation of their silhouettes.
   */
  clusters: { rows: number[]; size: number; share: number; silhouette: number; deviation: number }[];
}

export type Measured = Omit<ClusterModel['clusters'][number], 'rows'>;

/** A cluster's mean silhouette is estimated from at most this many of its rows. */
const SILHOUETTE_SAMPLE = 500;
/** With fewer rows in a cluster, its silhouette is too noisy to test. */
const MIN_TESTED_ROWS = 10;
/** A change must pass the tolerance by this many standard errors to count as drift. */
const STANDARD_ERRORS = 3;
/** So many moved columns are put into words. */
const WORDED_COLUMNS = 5;

export function labelRows({ leaves }: ClusterModel, raw: Points): Int32Array {
  return Int32Array.from({ length: raw.values.length / raw.dimensions }, (_, row) =>
    labelOf(leaves, raw, row),
  );
}

/** Labels rows by the leaves, and takes their silhouettes against the rows that the model keeps. */
export function measureRows(model: ClusterModel, raw: Points, random: Random): Measured[] {
  const { dimensions } = raw;
  const labels = labelRows(model, raw);
  const kept = scaled(
    { values: Float64Array.from(model.clusters.flatMap(({ rows }) => rows)), dimensions },
    model.features,
  );
  const keptLabels = labelsOf(model.clusters.map(({ rows }) => rows.slice(0, rows.length / dimensions)));
  return membersOf(labels, model.clusters.length).map((members, label) => {
    const sample = sampleOf(members, SILHOUETTE_SAMPLE, random);
    const values = [
      ...silhouettes(
        scaled(pickPoints(raw, sample), model.features),
        new Int32Array(sample.length).fill(label),
        kept,
        keptLabels,
        false,
      ),
    ];
    const silhouette = sum(values) / values.length || 0;
    return {
      size: members.length,
      share: members.length / labels.length,
      silhouette,
      deviation: Math.sqrt(sum(values.map((value) => (value - silhouette) ** 2)) / values.length) || 0,
    };
  });
}

/**
 * A cluster has drifted if it differs from its training rows by the tolerance, beyond three standard errors, and a
 * column if it does so beyond chance. Once a batch has drifted, every column that is beyond chance is named.
 */
export function detectDrift(
  { clusters }: ClusterModel,
  measured: Measured[],
  tolerance: number,
  changes: ColumnChange[] = [],
): DriftBatch {
  const rows = sum(measured.map(({ size }) => size));
  const because = measured.flatMap(({ size, share, silhouette }, id) => {
    const baseline = clusters[id];
    const hasFallen =
      size >= MIN_TESTED_ROWS &&
      baseline.silhouette - silhouette >
        tolerance + (STANDARD_ERRORS * baseline.deviation) / Math.sqrt(Math.min(size, SILHOUETTE_SAMPLE));
    const hasShifted =
      Math.abs(share - baseline.share) >
      tolerance + STANDARD_ERRORS * Math.sqrt((baseline.share * (1 - baseline.share)) / rows);
    return [
      ...(hasFallen
        ? [
            `the silhouette of cluster ${id} fell from ${baseline.silhouette.toFixed(2)} to ${silhouette.toFixed(2)}`,
          ]
        : []),
      ...(hasShifted
        ? [`the share of cluster ${id} went from ${percent(baseline.share)} to ${percent(share)}`]
        : []),
    ];
  });
  const drifted = because.length > 0 || changes.some(({ excess }) => excess > tolerance);
  const moved = changes
    .filter(({ excess }) => drifted && excess > 0)
    .sort((a, b) => b.excess - a.excess)
    .map((change) => change.moved);
  return {
    rows,
    silhouette: sum(measured.map(({ share, silhouette }) => share * silhouette)),
    silhouettes: measured.map(({ silhouette }) => silhouette),
    shares: measured.map(({ share }) => share),
    drifted,
    moved,
    because: [...moved.slice(0, WORDED_COLUMNS).map(wordMove), ...because],
  };
}

/** Tests a batch of rows for drift, by its clusters and by its columns. */
export function testBatch(model: ClusterModel, raw: Points, tolerance: number, random: Random): DriftBatch {
  const changes = model.features.flatMap(({ name, baseline, isLogged = false }, axis) =>
    baseline ? compareColumn(name, baseline, columnOf(raw, axis), isLogged, raw.dimensions) : [],
  );
  return detectDrift(model, measureRows(model, raw, random), tolerance, changes);
}

const savedBaseline = z.object({
  rows: z.int().check(z.positive()),
  mean: z.number(),
  median: z.number(),
  deviation: z.number(),
  steps: z
    .array(z.object({ value: z.number(), below: savedShare, upTo: savedShare }))
    .check(z.minLength(1), z.maxLength(1000)),
});

const savedHead = z.object({
  options: z.record(z.string(), z.unknown()),
  features: z
    .array(
      z.object({
        name: z.string(),
        mean: z.number(),
        deviation: z.number().check(z.positive()),
        isLogged: z.optional(z.boolean()),
        logUnit: z.optional(z.number().check(z.positive())),
        baseline: z.optional(savedBaseline),
      }),
    )
    .check(z.minLength(1)),
  clusters: z
    .array(
      z.object({
        rows: z.array(z.number()).check(z.minLength(1)),
        size: z.int(),
        share: savedShare,
        silhouette: z.number(),
        deviation: z.number(),
      }),
    )
    .check(z.minLength(1), z.maxLength(1000)),
});

export function parseClusterModel(saved: unknown, source: string): ClusterModel {
  checkFormat(saved, CLUSTER_FORMAT, source);
  const { features, clusters, options } = parseSaved(savedHead, saved, source);
  if (clusters.some(({ rows }) => rows.length % features.length !== 0))
    throw damaged(source, "a cluster's rows do not fit its features");
  const test = z.object({ feature: indexBelow(features.length), cut: z.number(), isAbove: z.boolean() });
  const leaf = z.object({
    tests: z.array(test),
    cluster: indexBelow(clusters.length),
    count: z.int(),
    confidence: savedShare,
  });
  const { leaves } = parseSaved(z.object({ leaves: z.array(leaf).check(z.minLength(1)) }), saved, source);
  const parsed = parseSavedOptions(clusterOptions, options, source);
  return {
    ...CLUSTER_FORMAT,
    options: parsed,
    // Format 1 logs every feature or none.
    features: features.map((feature) => ({ isLogged: parsed.logScale, ...feature })),
    leaves,
    clusters,
  };
}
