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
  /** Per cluster: some of its rows, end to end, and what the training rows that the leaves give it are like. */
  clusters: { rows: number[]; size: number; share: number; silhouette: number; deviation: number }[];
}

export type Measured = Omit<ClusterModel['clusters'][number], 'rows'>;

const [JUDGED_PER_CLUSTER, LEAST_JUDGED, STANDARD_ERRORS] = [500, 10, 3];

export function signedLog(raw: Points, logScale: boolean): Points {
  return logScale
    ? { ...raw, values: raw.values.map((value) => Math.sign(value) * Math.log1p(Math.abs(value))) }
    : raw;
}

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
    const judged = sampleOf(members, JUDGED_PER_CLUSTER, random);
    const values = [
      ...silhouettes(
        scaled(pickPoints(raw, judged), model),
        new Int32Array(judged.length).fill(label),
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
    const usual = clusters[id];
    const hasFallen =
      size >= LEAST_JUDGED &&
      usual.silhouette - silhouette >
        tolerance + (STANDARD_ERRORS * usual.deviation) / Math.sqrt(Math.min(size, JUDGED_PER_CLUSTER));
    const hasShifted =
      Math.abs(share - usual.share) >
      tolerance + STANDARD_ERRORS * Math.sqrt((usual.share * (1 - usual.share)) / rows);
    return [
      ...(hasFallen
        ? [
            `the silhouette of cluster ${id} fell from ${usual.silhouette.toFixed(2)} to ${silhouette.toFixed(2)}`,
          ]
        : []),
      ...(hasShifted
        ? [`the share of cluster ${id} went from ${percent(usual.share)} to ${percent(share)}`]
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
