import { type BinnedTable, binValues } from '@portent/core-wasm';

/** The columns in the order of `features`, each cut at its own `cuts`. */
export function binColumns<Feature extends string>(
  features: readonly Feature[],
  columns: Record<Feature, Float64Array>,
  cuts: number[][],
): BinnedTable {
  const rows = columns[features[0]].length;
  const bins = new Uint8Array(rows * features.length);
  features.forEach((name, feature) => binValues(columns[name], cuts[feature], bins.subarray(feature * rows)));
  return { rows, features: features.length, bins };
}
