// Finds the columns of a table that hold coordinates, in degrees or in the units of a grid.
import type { Batch } from '../table/batch.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { EASTING, LATITUDE, LONGITUDE, NORTHING, POINT } from '../table/place-columns.ts';
import type { Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { parsePoint, type WrittenPoint } from './point-text.ts';

export interface PlaceOptions {
  lat?: string | undefined;
  lon?: string | undefined;
  crs?: string | undefined;
}

/** One way to read places from a table: a pair of columns, or one column of points. */
export interface CoordinateColumns {
  /** The column of y and that of x, or the one that has both. */
  columns: ColumnSample[];
  /** The median of the first rows, or NaN. */
  typical: { x: number; y: number };
  /** The system that the cells themselves name. */
  srid?: number | undefined;
  /** Gives the columns their roles, and makes their reader. */
  open(table: Table): (batch: Batch) => { xs: Float64Array; ys: Float64Array };
}

/** 0 and -1 stand for an unknown place. */
function typicalOf(values: number[]): number {
  const known = values.filter((value) => !Number.isNaN(value) && value !== 0 && value !== -1);
  return known.sort((a, b) => a - b).at(known.length >> 1) ?? NaN;
}

export function isProjected({ typical }: Pick<CoordinateColumns, 'typical'>): boolean {
  return Math.abs(typical.x) > 360 || Math.abs(typical.y) > 360;
}

export function pairOf(y: ColumnSample, x: ColumnSample): CoordinateColumns {
  return {
    columns: [y, x],
    typical: { x: typicalOf(x.numbers), y: typicalOf(y.numbers) },
    open(table) {
      table.header.take(LATITUDE, y.index);
      table.header.take(LONGITUDE, x.index);
      const readYs = table.numbers(y.index);
      const readXs = table.numbers(x.index);
      return (batch) => ({ ys: readYs(batch), xs: readXs(batch) });
    },
  };
}

/** By the notation's standard, then by what the values allow, then by the column's name, and last by custom. */
function hasXFirst(
  { words }: ColumnSample,
  notation: WrittenPoint['notation'],
  first: number,
  second: number,
): boolean {
  if (notation === 'geometry' || Math.abs(first) > 90) return true;
  if (Math.abs(second) > 90) return false;
  const name = words.join('');
  if (/(lon|lng).*lat|xy/.test(name)) return true;
  return notation === 'list' && !/lat.*(lon|lng)|geopoint/.test(name);
}

function pointsOf(column: ColumnSample): CoordinateColumns | undefined {
  const points = column.cells.flatMap((cell) => parsePoint(cell) ?? []);
  if (points.length === 0) return undefined;
  const { notation, srid } = points[0];
  const first = typicalOf(points.map((point) => point.first));
  const second = typicalOf(points.map((point) => point.second));
  const isXFirst = hasXFirst(column, notation, first, second);
  return {
    columns: [column],
    typical: isXFirst ? { x: first, y: second } : { x: second, y: first },
    srid,
    open({ header, ledger }) {
      header.take(POINT, column.index);
      if (notation !== 'geometry')
        ledger.note(
          `The column "${column.name}" is read with the ${isXFirst ? 'longitude' : 'latitude'} first.`,
        );
      return (batch) => {
        const xs = new Float64Array(batch.rows).fill(NaN);
        const ys = xs.slice();
        for (let row = 0; row < batch.rows; row++) {
          const point = batch.isDropped[row] ? undefined : parsePoint(batch.text(row, column.index));
          if (!point) continue;
          const isInOrder = isXFirst || point.notation === 'geometry';
          xs[row] = isInOrder ? point.first : point.second;
          ys[row] = isInOrder ? point.second : point.first;
        }
        return { xs, ys };
      };
    },
  };
}

/** The one likeliest column, if there is one. The roles of degrees and of a grid share their options, so both are checked. */
function likeliest(header: Header, role: Role): ColumnSample | undefined {
  const candidates = header
    .candidates(role)
    .filter((column) => column.cells.length === 0 || role.fits?.(column));
  return candidates.length === 1
    ? candidates[0]
    : candidates.length > 1
      ? role.choose?.(candidates)
      : undefined;
}

function givenColumns(header: Header, { lat, lon }: PlaceOptions): CoordinateColumns {
  const [y, x] = [lat, lon].map((name, axis) =>
    name === undefined ? undefined : header.columns[header.named(name, axis === 0 ? 'lat' : 'lon')],
  );
  const only = y && x && y !== x ? undefined : (y ?? x);
  const points = only && POINT.fits?.(only) ? pointsOf(only) : undefined;
  if (points) return points;
  const isGrid = only !== undefined && Math.abs(typicalOf(only.numbers)) > 360;
  return pairOf(
    y ?? header.columns[header.require(isGrid ? NORTHING : LATITUDE)],
    x ?? header.columns[header.require(isGrid ? EASTING : LONGITUDE)],
  );
}

/** Every way to read the table's places, the best first. Only what --lat and --lon name, if they are given. */
export function findCoordinateColumns(header: Header, options: PlaceOptions): CoordinateColumns[] {
  if (options.lat !== undefined || options.lon !== undefined) return [givenColumns(header, options)];
  const pair = (north: Role, east: Role): CoordinateColumns | undefined => {
    const y = likeliest(header, north);
    const x = likeliest(header, east);
    return y && x && y !== x ? pairOf(y, x) : undefined;
  };
  const point = likeliest(header, POINT);
  const found = [pair(LATITUDE, LONGITUDE), point && pointsOf(point), pair(NORTHING, EASTING)].flatMap(
    (each) => each ?? [],
  );
  const isEmpty = ({ typical }: CoordinateColumns): number => Number(Number.isNaN(typical.x));
  return found.sort((a, b) => isEmpty(a) - isEmpty(b));
}
