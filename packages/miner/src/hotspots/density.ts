// Binned kernel density estimation: events are counted in cells, and the counts are smoothed with a Gaussian kernel.
import { cellAreaKm2, cellCentre, type Grid, ROW_STRIDE } from './grid.ts';
import type { CellCounts } from './jobs.ts';
import type { HotspotCell } from './result.ts';

export interface KeyedCell extends HotspotCell {
  key: number;
}

/** The weight of each nearby cell, whose key is that of the central cell plus `offset`. The weights sum to 1. */
type Kernel = { offset: number; weight: number }[];

/** The kernel is cut off at this many standard deviations, where it has fallen to about 1% of its peak. */
const KERNEL_RADIUS_DEVIATIONS = 3;

/** Weights in proportion to exp(-d² / 2h²), where the distance d and the bandwidth h are both in cells. */
export function gaussianKernel(bandwidthCells: number): Kernel {
  const radius = Math.ceil(KERNEL_RADIUS_DEVIATIONS * bandwidthCells);
  const steps = Array.from({ length: 2 * radius + 1 }, (_, step) => step - radius);
  const unscaled = steps.flatMap((row) =>
    steps.map((column) => ({
      offset: row * ROW_STRIDE + column,
      weight: Math.exp(-(row ** 2 + column ** 2) / (2 * bandwidthCells ** 2)),
    })),
  );
  const total = unscaled.reduce((sum, { weight }) => sum + weight, 0);
  return unscaled.map(({ offset, weight }) => ({ offset, weight: weight / total }));
}

/** The cells of one group that hold an event, each with its smoothed count per square kilometre, densest first. */
export function cellDensities(group: string, counts: CellCounts, grid: Grid, kernel: Kernel): KeyedCell[] {
  const cells = Array.from(counts, ([key, count]) => {
    const { lat, lon } = cellCentre(grid, key);
    const smoothed = kernel.reduce(
      (sum, { offset, weight }) => sum + weight * (counts.get(key + offset) ?? 0),
      0,
    );
    return { key, group, lat, lon, count, density: smoothed / cellAreaKm2(grid, lat) };
  });
  return cells.sort((a, b) => b.density - a.density || a.lat - b.lat || a.lon - b.lon);
}
