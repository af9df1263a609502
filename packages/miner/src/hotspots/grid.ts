// A grid of latitude and longitude whose cells are about square where the events are.
import { EARTH_RADIUS_METERS } from '@portent/domain';

export interface Grid {
  /** A cell's height in degrees of latitude. */
  cellLat: number;
  /** A cell's width in degrees of longitude. */
  cellLon: number;
  /** A cell's side, at the latitude where cells are square. */
  cellMeters: number;
  /** The `longitudeScale` of that latitude. */
  squareScale: number;
}

/** A cell's key is `row * ROW_STRIDE + column`. Even cells of one metre make fewer columns than this. */
export const ROW_STRIDE = 2 ** 26;
/** Keeps cells from growing without bound at the poles. */
const MIN_LONGITUDE_SCALE = 0.01;

/** The length of a degree of longitude at a latitude, as a share of its length at the equator. */
function longitudeScale(lat: number): number {
  return Math.max(MIN_LONGITUDE_SCALE, Math.cos((lat * Math.PI) / 180));
}

/** The grid whose cells are squares with a side of `cellMeters` at the given latitude. */
export function gridAt(lat: number, cellMeters: number): Grid {
  const cellLat = ((cellMeters / EARTH_RADIUS_METERS) * 180) / Math.PI;
  const squareScale = longitudeScale(lat);
  return { cellLat, cellLon: cellLat / squareScale, cellMeters, squareScale };
}

/** The key of the cell that holds a place. */
export function cellKey({ cellLat, cellLon }: Grid, lat: number, lon: number): number {
  const row = Math.floor((lat + 90) / cellLat);
  const column = Math.floor((lon + 180) / cellLon);
  return row * ROW_STRIDE + column;
}

export function cellCentre({ cellLat, cellLon }: Grid, key: number): { lat: number; lon: number } {
  const row = Math.floor(key / ROW_STRIDE);
  const column = key % ROW_STRIDE;
  return { lat: (row + 0.5) * cellLat - 90, lon: (column + 0.5) * cellLon - 180 };
}

/** The area of a cell at a latitude. Cells narrow towards the poles. */
export function cellAreaKm2({ cellMeters, squareScale }: Grid, lat: number): number {
  return ((cellMeters / 1000) ** 2 * longitudeScale(lat)) / squareScale;
}
