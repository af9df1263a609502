import { grouped, PortentError } from '@portent/domain';
import { field } from '../files/json.ts';

export const MAX_BOUNDARY_MIB = 256;
export const MAX_POINTS = 5_000_000;

export type Ring = [x: number, y: number][];

export interface Feature {
  properties: Record<string, unknown>;
  /** Outer rings and holes alike, in the layer's own coordinates. Undefined for anything but polygons. */
  rings: Ring[] | undefined;
}

/** The features of one map, in whatever format they came. */
export interface Layer {
  name: string;
  features: Feature[];
  /** The system that the file names for its coordinates. */
  crs?: { epsg?: number | undefined; wkt?: string | undefined } | undefined;
}

/** Counts the points of one file as they are made, since a few bytes of an arc or a topology stand for many. */
export class PointBudget {
  #points = 0;

  constructor(readonly source: string) {}

  spend(points: number): void {
    this.#points += points;
    if (this.#points > MAX_POINTS)
      throw new PortentError(
        'limit',
        `${this.source} is over the limit of ${grouped(MAX_POINTS)} points for boundaries. Simplify them.`,
      );
  }
}

function isRing(ring: unknown): ring is number[][] {
  return (
    Array.isArray(ring) &&
    ring.every((point) => Array.isArray(point) && Number.isFinite(point[0]) && Number.isFinite(point[1]))
  );
}

/** The rings of a GeoJSON geometry. Of a collection, the polygons count. */
export function ringsOf(geometry: unknown, budget?: PointBudget): Ring[] | undefined {
  const type = field(geometry, 'type');
  const members = field(geometry, 'geometries');
  if (Array.isArray(members)) {
    const rings = members.flatMap((member) => ringsOf(member, budget) ?? []);
    return rings.length > 0 ? rings : undefined;
  }
  const coordinates = field(geometry, 'coordinates');
  if (!Array.isArray(coordinates) || (type !== 'Polygon' && type !== 'MultiPolygon')) return undefined;
  const rings: unknown[] = type === 'Polygon' ? coordinates : coordinates.flat();
  if (!rings.every(isRing)) return undefined;
  return rings.map((ring) => {
    budget?.spend(ring.length);
    return ring.map(([x, y]) => [x, y]);
  });
}
