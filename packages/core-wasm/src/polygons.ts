import type { Area } from '@portent/domain';
import { withArena } from './arena.ts';

/** The edges of some shapes, sorted into strips of latitude. */
export interface PolygonIndex {
  edges: Float64Array;
  starts: Int32Array;
  south: number;
  stripsPerDegree: number;
}

const EDGE_FIELDS = 5;
const STRIPS = 1024;

export function indexPolygons(shapes: Pick<Area, 'rings'>[]): PolygonIndex {
  // Each edge points north, so that two shapes which share it compute the same crossing.
  const all = shapes.flatMap(({ rings }, shape) =>
    rings.flatMap((ring) =>
      ring.map((from, at) => [
        ...[from, ring[(at + 1) % ring.length]].sort((a, b) => a[1] - b[1]).flat(),
        shape,
      ]),
    ),
  );
  const south = all.reduce((least, edge) => Math.min(least, edge[1]), 90);
  const stripsPerDegree = (STRIPS - 1) / all.reduce((most, edge) => Math.max(most, edge[3] - south), 1e-9);
  const strips = Array.from({ length: STRIPS }, (): number[] => []);
  for (const edge of all)
    for (
      let strip = Math.floor((edge[1] - south) * stripsPerDegree);
      strip <= (edge[3] - south) * stripsPerDegree;
      strip++
    )
      strips[strip].push(...edge);
  const starts = new Int32Array(STRIPS + 1);
  strips.forEach(({ length }, strip) => {
    starts[strip + 1] = starts[strip] + length / EDGE_FIELDS;
  });
  return { edges: Float64Array.from(strips.flat()), starts, south, stripsPerDegree };
}

/** For each point, the first shape that holds it, or -1. */
export function locatePoints(
  { edges, starts, south, stripsPerDegree }: PolygonIndex,
  lats: Float64Array,
  lons: Float64Array,
): Int32Array {
  if (edges.length === 0) return new Int32Array(lats.length).fill(-1);
  return withArena((arena) =>
    arena.take(
      Int32Array,
      arena.kernels.locatePoints(
        arena.put(lats),
        arena.put(lons),
        lats.length,
        arena.put(edges),
        arena.put(starts),
        STRIPS,
        south,
        stripsPerDegree,
      ),
      lats.length,
    ),
  );
}
