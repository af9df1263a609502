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
import type { DriftBatch } from '../drift/result.ts';
import { type ClusterOptions, clusterOptions } from './options.ts';
import { labelsOf, membersOf, pickPoints, sampleOf, silhouettes } from './points.ts';
import { labelOf, type Leaf } from './tree.ts';

export const CLUSTER_FORMAT: Format = { format: 'portent.cluster-model', version: 1 };

/** Saved as it is, as JSON. Its numbers are those of the columns, before any scaling. */
export interface ClusterModel extends Format {
  options: ClusterOptions;
  features: { name: string; mean: number; deviation: number }[];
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

/** With `logScale`, maps each value x to sign(x) ln(1 + |x|), which shortens long tails on both sides of zero. */
export function signedLog(raw: Points, logScale: boolean): Points {
  return logScale
    ? { ...raw, values: raw.values.map((value) => Math.sign(value) * Math.log1p(Math.abs(value))) }
    : raw;
}

/** Standardises rows as the model's training rows were: the optional logarithm, then (x - mean) / deviation. */
export function scaled(
  raw: Points,
  { features, options }: Pick<ClusterModel, 'features' | 'options'>,
): Points {
  return {
    ...raw,
    values: signedLog(raw, options.logScale).values.map(
      (value, at) => (value - features[at % raw.dimensions].mean) / features[at % raw.dimensions].deviation,
    ),
  };
}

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
    model,
  );
  const keptLabels = labelsOf(model.clusters.map(({ rows }) => rows.slice(0, rows.length / dimensions)));
  return membersOf(labels, model.clusters.length).map((members, label) => {
    const sample = sampleOf(members, SILHOUETTE_SAMPLE, random);
    const values = [
      ...silhouettes(
        scaled(pickPoints(raw, sample), model),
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

/** A cluster has drifted if it differs from its training rows by the tolerance, beyond three standard errors. */
export function detectDrift({ clusters }: ClusterModel, measured: Measured[], tolerance: number): DriftBatch {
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
  return {
    rows,
    silhouette: sum(measured.map(({ share, silhouette }) => share * silhouette)),
    silhouettes: measured.map(({ silhouette }) => silhouette),
    shares: measured.map(({ share }) => share),
    drifted: because.length > 0,
    because,
  };
}

const savedHead = z.object({
  options: z.record(z.string(), z.unknown()),
  features: z
    .array(z.object({ name: z.string(), mean: z.number(), deviation: z.number().check(z.positive()) }))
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
  return {
    ...CLUSTER_FORMAT,
    options: parseSavedOptions(clusterOptions, options, source),
    features,
    leaves,
    clusters,
  };
}
