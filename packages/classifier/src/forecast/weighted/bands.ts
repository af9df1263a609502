import { type BinnedTable, binValues } from '@portent/core-wasm';
import { quantileCuts, rangesOf } from '@portent/domain';
import { type FeatureColumns, FEATURES } from './features.ts';

const BANDS = 32;
/** Every bike counts near the threshold, however rarely a station is that low. */
const STOCK_CUTS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 22, 27, 35, 50];
/** Few enough that a block's columns stay in the cache. */
const BLOCK_ROWS = 2 ** 14;

/** The upper bounds of each feature's bands, from a sample of the training rows. */
export function chooseCuts(sample: FeatureColumns, threshold: number): number[][] {
  return FEATURES.map((name) =>
    name === 'bikes' || name === 'docks'
      ? [...(threshold > 0 ? [0] : []), ...STOCK_CUTS.map((cut) => cut + threshold)]
      : quantileCuts(sample[name], BANDS),
  );
}

export function bandTable(
  cells: Int32Array,
  cuts: number[][],
  columnsOf: (cells: Int32Array) => FeatureColumns,
): BinnedTable {
  const rows = cells.length;
  const bins = new Uint8Array(rows * FEATURES.length);
  for (const { start, end } of rangesOf(rows, BLOCK_ROWS)) {
    const columns = columnsOf(cells.subarray(start, end));
    FEATURES.forEach((name, feature) =>
      binValues(columns[name], cuts[feature], bins.subarray(feature * rows + start)),
    );
  }
  return { rows, features: FEATURES.length, bins };
}
