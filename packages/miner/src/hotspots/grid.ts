// A grid of latitude and longitude whose cells are about square where the events are.
import { EARTH_RADIUS_METERS } from '@portent/domain';
import type { Point } from '../places/place-names.ts';

export interface Grid {
  /** A cell's height in degrees of latitude. */
  cellLat: number;
  /** A cell's width in degrees of longitude. */
  cellLon: number;
  /** A cell's side, at the latitude where cells are square. */
  cellMeters: number;
  /** The `longitudeScale` of that latitude. */
  squareScale: number;
  /** Columns run on for half a turn either side of this longitude, so that the antimeridian splits no region. */
  middleLon: number;
}

/** A cell's key is `row * ROW_STRIDE + column`. Even cells of one metre make fewer columns than this. */
export const ROW_STRIDE = 2 ** 28;
/** Added to a column, since those west of -180 are negative. */
const COLUMN_OFFSET = 2 ** 26;
/** Keeps cells from growing without bound at the poles. */
const MIN_LONGITUDE_SCALE = 0.01;

/** The length of a degree of longitude at a latitude, as a share of its length at the equator. */
function longitudeScale(lat: number): number {
  return Math.max(MIN_LONGITUDE_SCALE, Math.cos((lat * Math.PI) / 180));
}

/** The grid whose cells are squares with a side of `cellMeters` at the given place. */
export function gridAt({ lat, lon }: Point, cellMeters: number): Grid {
  const cellLat = ((cellMeters / EARTH_RADIUS_METERS) * 180) / Math.PI;
  const squareScale = longitudeScale(lat);
  return { cellLat, cellLon: cellLat / squareScale, cellMeters, squareScale, middleLon: lon };
}

/** The longitude, moved by whole turns to near the middle of the grid. */
export function unwrapped({ middleLon }: Grid, lon: number): number {
  return lon + 360 * Math.round((middleLon - lon) / 360);
}

/** The longitude, moved by whole turns to within ±180. */
export function wrapped(lon: number): number {
  return Math.abs(lon) <= 180 ? lon : lon - 360 * Math.round(lon / 360);
}

/** The key of the cell that holds a place. */
export function cellKey(grid: Grid, lat: number, lon: number): number {
  const row = Math.floor((lat + 90) / grid.cellLat);
  const column = Math.floor((unwrapped(grid, lon) + 180) / grid.cellLon);
  return row * ROW_STRIDE + column + COLUMN_OFFSET;
}

export function cellCentre({ cellLat, cellLon }: Grid, key: number): Point {
  const row = Math.floor(key / ROW_STRIDE);
  const column = (key % ROW_STRIDE) - COLUMN_OFFSET;
  return { lat: (row + 0.5) * cellLat - 90, lon: wrapped((column + 0.5) * cellLon - 180) };
}

/** The area of a cell at a latitude. Cells narrow towards the poles. */
export function cellAreaKm2({ cellMeters, squareScale }: Grid, lat: number): number {
  return ((cellMeters / 1000) ** 2 * longitudeScale(lat)) / squareScale;
}
