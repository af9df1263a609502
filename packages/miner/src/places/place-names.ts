// Names for the places that an analysis finds.
import { indexPolygons, locatePoints } from '@portent/core-wasm';
import type { Area } from '@portent/domain';

export interface Point {
  lat: number;
  lon: number;
}

/** For each point, the name of the first area that holds it, or null. Each call indexes the areas, so pass all points at once. */
export function areasHolding(points: Point[], areas: Pick<Area, 'name' | 'rings'>[]): (string | null)[] {
  if (areas.length === 0) return points.map(() => null);
  const lats = Float64Array.from(points, ({ lat }) => lat);
  const lons = Float64Array.from(points, ({ lon }) => lon);
  return Array.from(locatePoints(indexPolygons(areas), lats, lons), (at) => areas[at]?.name ?? null);
}

/** The name of a place that has no other. Four decimals of a degree are about ten metres. */
export function wordCoordinates({ lat, lon }: Point): string {
  return `${lat.toFixed(4)}, ${lon.toFixed(4)}`;
}
