// Finds the distinct peaks of a density, and the cells that belong to each.
import { ROW_STRIDE } from './grid.ts';

export interface Peak {
  /** The key of its densest cell. */
  key: number;
  /** The keys of the cells within the radius that are nearer to it than to any other peak. */
  members: number[];
  events: number;
}

/** Two Gaussians of one weight have separate peaks only when they are further apart than this. */
const RADIUS_BANDWIDTHS = 2;
/** It takes in the eight neighbours of a cell. */
const MIN_RADIUS_CELLS = 1.5;

/** A peak with fewer events than this, and less than this share of the first peak's, is a stray. */
const STRAY_EVENTS = 5;
const STRAY_SHARE = 0.02;

export function peakRadiusCells(bandwidthCells: number): number {
  return Math.max(MIN_RADIUS_CELLS, RADIUS_BANDWIDTHS * bandwidthCells);
}

/** What to add to a cell's key for each cell whose centre is within the radius, nearest first. */
function offsetsWithin(radiusCells: number): number[] {
  const reach = Math.floor(radiusCells);
  const steps = Array.from({ length: 2 * reach + 1 }, (_, step) => step - reach);
  return steps
    .flatMap((row) =>
      steps.map((column) => ({ offset: row * ROW_STRIDE + column, distance: Math.hypot(row, column) })),
    )
    .filter(({ distance }) => distance <= radiusCells)
    .sort((a, b) => a.distance - b.distance)
    .map(({ offset }) => offset);
}

/** A peak is a cell with no denser one within the radius. `cells` come densest first, and peaks with most events first. */
export function findPeaks(cells: { key: number; count: number }[], radiusCells: number): Peak[] {
  const offsets = offsetsWithin(radiusCells);
  const peaks = new Map<number, Peak>();
  const denser = new Set<number>();
  for (const { key } of cells) {
    if (!offsets.some((offset) => denser.has(key + offset))) peaks.set(key, { key, members: [], events: 0 });
    denser.add(key);
  }
  for (const { key, count } of cells) {
    const nearest = offsets.find((offset) => peaks.has(key + offset));
    if (nearest === undefined) continue;
    const peak = peaks.get(key + nearest)!;
    peak.members.push(key);
    peak.events += count;
  }
  const ranked = [...peaks.values()].sort((a, b) => b.events - a.events);
  return ranked.filter(({ events }) => events >= Math.min(STRAY_EVENTS, STRAY_SHARE * ranked[0].events));
}
