import { quote } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import { holdsRuinedDegrees, LATITUDE, LONGITUDE, whyUnlocated } from '../table/place-columns.ts';
import { fitsRole, hasWord, type Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import {
  type CoordinateColumns,
  findCoordinateColumns,
  isProjected,
  pairOf,
  type PlaceOptions,
} from './coordinate-columns.ts';
import { formatPoint } from './point-text.ts';
import { epsgProjection, givenProjection, type Projection } from './projection.ts';

/** The places of a batch's rows in degrees, with NaN in both where a place is unknown. `whyUnlocated` judges the rest. */
export interface Places {
  lats: Float64Array;
  lons: Float64Array;
  /** For a row without a place: the column whose cell cannot be read, or undefined if the place is just missing. */
  unreadableColumn: (row: number) => number | undefined;
}

export type PlaceReader = (batch: Batch) => Places;

/** The reader of a table that has no places. */
export function noPlaces({ rows }: Batch): Places {
  const unknown = (): Float64Array => new Float64Array(rows).fill(NaN);
  return { lats: unknown(), lons: unknown(), unreadableColumn: () => undefined };
}

/** A grid is not used further than this from its central meridian. */
const MAX_DEGREES_FROM_MERIDIAN = 12;

function namesOf(columns: ColumnSample[]): string {
  return columns.map(({ name }) => quote(name)).join(' and ');
}

/** Surveyors in much of Europe and Asia call the northing x. That shows if only the other order lies in the grid. */
function hasNorthingAsX({ typical: { x, y } }: CoordinateColumns, projection: Projection): boolean {
  const { centralMeridian } = projection;
  if (projection.isGeographic || !centralMeridian) return false;
  const isInGrid = ([lon]: [number, number]): boolean =>
    Math.abs(lon - centralMeridian) < MAX_DEGREES_FROM_MERIDIAN;
  return !isInGrid(projection.toDegrees(x, y)) && isInGrid(projection.toDegrees(y, x));
}

function readerOf(table: Table, found: CoordinateColumns, projection?: Projection): PlaceReader {
  const read = found.open(table);
  const isTurned = projection !== undefined && hasNorthingAsX(found, projection);
  const convert =
    projection &&
    ((x: number, y: number) => (isTurned ? projection.toDegrees(y, x) : projection.toDegrees(x, y)));
  if (convert && isProjected(found)) {
    const [lon, lat] = convert(found.typical.x, found.typical.y);
    const where = Number.isNaN(lat) ? 'off the globe' : `around ${formatPoint(lat, lon, 0)}`;
    table.ledger.note(
      `In ${projection.name}${isTurned ? ', with x as the northing' : ''}, the places of ${namesOf(found.columns)} lie ${where}.`,
    );
  }
  return (batch) => {
    const { xs: lons, ys: lats } = read(batch);
    // Bit 0 is for the first column and bit 1 for the second.
    const unread = new Uint8Array(batch.rows);
    for (let row = 0; row < batch.rows; row++) {
      const x = lons[row];
      const y = lats[row];
      if (Number.isNaN(x) || Number.isNaN(y)) {
        unread[row] = Number(Number.isNaN(y)) + 2 * Number(Number.isNaN(x));
        lats[row] = NaN;
        lons[row] = NaN;
      } else if (convert && !batch.isDropped[row]) {
        const isPlaceholder = x === y && (x === 0 || x === -1);
        [lons[row], lats[row]] = isPlaceholder ? [0, 0] : convert(x, y);
        if (Number.isNaN(lats[row])) unread[row] = 1;
      }
    }
    const unreadableColumn = (row: number): number | undefined =>
      found.columns.find(({ index }, at) => unread[row] & (1 << at) && !batch.isMissing(row, index))?.index;
    return { lats, lons, unreadableColumn };
  };
}

/** Takes a place from `spare` for each row to which `main` gives none. */
function withFallback(spare: PlaceReader, main: PlaceReader): PlaceReader {
  return (batch) => {
    const places = main(batch);
    const others = spare(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (!whyUnlocated(places.lats[row], places.lons[row]) || Number.isNaN(others.lats[row])) continue;
      places.lats[row] = others.lats[row];
      places.lons[row] = others.lons[row];
    }
    return places;
  };
}

/** Columns that are named as degrees, but that a spreadsheet has turned into large numbers. */
function ruinedColumns({ header }: Table): ColumnSample[] {
  const words = [LATITUDE, LONGITUDE].flatMap((role) => role.words?.[0] ?? []);
  return header.columns.filter((column) => hasWord(column, words) && holdsRuinedDegrees(column));
}

function ruinedText(columns: ColumnSample[]): string {
  return `The degrees in ${namesOf(columns)} have lost their decimal mark, as in ${quote(columns[0].cells[0])}.`;
}

/** No columns hold places by their values. Those with the usual names are read anyway, so that each row says what is wrong. */
function readerByNames(table: Table, isRequired: boolean): PlaceReader | undefined {
  const { header, ledger } = table;
  const ruined = ruinedColumns(table);
  if (ruined.length > 0) {
    if (isRequired) header.ask(`${header.source}: ${ruinedText(ruined)} Export the file again.`);
    else ledger.note(`${ruinedText(ruined)} They are not used.`);
    if (!isRequired) return undefined;
  }
  const isNamed = (role: Role): boolean => header.names.some((name) => fitsRole(name, role));
  if (!isRequired && !isNamed(LATITUDE)) {
    const rivals = header.candidates(LATITUDE);
    if (rivals.length > 1)
      ledger.note(
        `No places are read, since ${namesOf(rivals)} could each be the latitude. Choose with --lat and --lon.`,
      );
    return undefined;
  }
  const lat = header.columns[header.require(LATITUDE)];
  const lon = header.columns[header.require(LONGITUDE)];
  return readerOf(table, pairOf(lat, lon));
}

/**
 * Finds a table's places: in columns of degrees, in a column of points, or in the coordinates of a grid.
 * Where they are `required`, their absence is an open question of the header. Otherwise it gives undefined.
 */
export function placeReader(table: Table, options: PlaceOptions, need: 'required'): PlaceReader;
export function placeReader(
  table: Table,
  options: PlaceOptions,
  need?: 'required' | 'optional',
): PlaceReader | undefined;
export function placeReader(
  table: Table,
  options: PlaceOptions,
  need: 'required' | 'optional' = 'optional',
): PlaceReader | undefined {
  const { header, ledger } = table;
  const found = findCoordinateColumns(header, options);
  const degrees = found.find((each) => !isProjected(each));
  const grid = found.find(isProjected);
  const given = options.crs === undefined ? undefined : givenProjection(options.crs);
  const gridSystem =
    given?.isGeographic === false ? given : grid?.srid ? epsgProjection(grid.srid) : undefined;
  if (given && !given.isGeographic && !grid)
    ledger.note(`${header.source} has no projected coordinates, so --crs does not apply to it.`);
  if (degrees && grid && gridSystem) {
    ledger.note(`Rows without degrees are placed by ${namesOf(grid.columns)}.`);
    return withFallback(readerOf(table, grid, gridSystem), readerOf(table, degrees));
  }
  if (degrees) return readerOf(table, degrees, given?.isGeographic ? given : undefined);
  if (!grid) return readerByNames(table, need === 'required');

  const ruined = ruinedColumns(table);
  const preface = ruined.length > 0 ? `${ruinedText(ruined)} ` : '';
  if (gridSystem) {
    if (preface) ledger.note(`${preface}They are not used.`);
    return readerOf(table, grid, gridSystem);
  }
  const problem =
    `${preface}The coordinates in ${namesOf(grid.columns)} of ${header.source} look like metres or feet, not degrees. ` +
    'Name their system with --crs EPSG:N; the publisher of the data gives the code.';
  if (need === 'optional' && options.lat === undefined && options.lon === undefined) {
    ledger.note(`${problem} Until then no places are read.`);
    return undefined;
  }
  header.ask(problem, 'crs');
  return readerOf(table, grid);
}
