import { counted, type Dictionary, quote, type Station } from '@portent/domain';
import type { Ledger } from '../ledger.ts';
import { placeReader } from '../places/place-reader.ts';
import type { Batch } from '../table/batch.ts';
import { parseTruth } from '../table/cell-text.ts';
import { timeInFileName } from '../table/file-name-time.ts';
import { LATITUDE, LONGITUDE, whyUnlocated } from '../table/place-columns.ts';
import type { Layout } from '../table/read-table.ts';
import { fitsRole } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { hasTimes } from '../table/time-column.ts';
import {
  READING_TIME,
  type ReadingsOptions,
  STATION,
  STATION_NAME,
  VIRTUAL_FLAGS,
} from './station-columns.ts';
import { withoutStrayPlaces } from './stray-places.ts';

/** A station as a file gives it: NaN stands for a coordinate that it lacks. */
export interface ListedStation {
  id: string;
  name: string | null;
  lat: number;
  lon: number;
  isVirtual?: boolean;
}

/** "41,397" could pass for the metres of a grid, but under the name of a latitude only its decimal mark is in doubt. */
function commaDegreesReader(
  table: Table,
  options: ReadingsOptions,
): ((batch: Batch) => { lats: Float64Array; lons: Float64Array }) | undefined {
  const { header } = table;
  const lat = header.columns.find(({ name }) => fitsRole(name, LATITUDE, options.lat));
  if (options.crs !== undefined || !lat?.holds((cell) => /^-?\d\d?,\d{3}$/.test(cell))) return undefined;
  const readLats = table.numbers(header.take(LATITUDE, lat.index)[0]);
  const readLons = table.numbers(header.require(LONGITUDE, options.lon));
  return (batch) => ({ lats: readLats(batch), lons: readLons(batch) });
}

function virtualReader({ header }: Table): (batch: Batch, row: number) => Pick<ListedStation, 'isVirtual'> {
  const columns = VIRTUAL_FLAGS.flatMap((flag) => header.find({ meaning: flag, names: [[flag]] }) ?? []);
  return (batch, row) =>
    columns.some((column) => parseTruth(batch.text(row, column))) ? { isVirtual: true } : {};
}

export function stationsLayout(options: ReadingsOptions): Layout<ListedStation[]> {
  return {
    isHeader: (cells) => cells.some((cell) => fitsRole(cell, LATITUDE, options.lat)),
    start(table) {
      const { header } = table;
      // --station is for the readings; this file may call its ids something else.
      const isNamed = header.names.some((name) => fitsRole(name, STATION, options.station));
      const id = header.require(STATION, isNamed ? options.station : undefined);
      const name = header.find(STATION_NAME);
      const readPlaces =
        commaDegreesReader(table, options) ??
        placeReader(table, options, name === undefined ? 'required' : 'optional');
      const readVirtual = virtualReader(table);
      return (batch) => {
        for (let row = 0; row < batch.rows; row++)
          if (batch.isMissing(row, id)) batch.reject(row, 'the station id is missing', id);
        const { lats, lons } = readPlaces?.(batch) ?? {};
        return [...batch.kept()].map((row) => ({
          id: batch.text(row, id),
          name: name === undefined || batch.isMissing(row, name) ? null : batch.text(row, name),
          lat: lats?.[row] ?? NaN,
          lon: lons?.[row] ?? NaN,
          ...readVirtual(batch, row),
        }));
      };
    },
  };
}

/** Whether a table among readings has names or places, and no time. */
export function isStationList(table: Table): boolean {
  const { header } = table;
  if (hasTimes(table, READING_TIME, undefined) || timeInFileName(header.source)) return false;
  const [ids] = header.candidates(STATION);
  const describes = [STATION_NAME, LATITUDE].some((role) => header.candidates(role).length > 0);
  return describes && ids !== undefined && ids.distinct >= 0.9 * ids.cells.length;
}

/** Reads the names and places that readings carry: those of each station's last row in a batch. */
export function describedStations(
  table: Table,
  options: ReadingsOptions,
  ids: Dictionary,
): (batch: Batch, stations: Int32Array) => ListedStation[] {
  const { header } = table;
  const hasName = header.candidates(STATION_NAME).some(({ index }) => !header.isTaken(index));
  const name = hasName ? header.find(STATION_NAME) : undefined;
  // --lat, --lon and --crs may be meant for the list of stations.
  const isForList = [options.lat, options.lon].some(
    (given) => given !== undefined && !header.names.some((each) => fitsRole(each, LATITUDE, given)),
  );
  const readPlaces = isForList ? undefined : placeReader(table, options);
  if (name === undefined && !readPlaces) return () => [];
  const readVirtual = virtualReader(table);
  return (batch, stations) => {
    const lastRows = new Map<number, number>();
    for (const row of batch.kept()) lastRows.set(stations[row], row);
    const { lats, lons } = readPlaces?.(batch) ?? {};
    return Array.from(lastRows, ([code, row]) => ({
      id: ids.texts[code],
      name: name === undefined || batch.isMissing(row, name) ? null : batch.text(row, name),
      lat: lats?.[row] ?? NaN,
      lon: lons?.[row] ?? NaN,
      ...readVirtual(batch, row),
    }));
  };
}

/** Keeps the last entry of each id. A station whose coordinates are no place stays, unlocated, and is noted. */
export function collateStations(listed: ListedStation[], ledger: Ledger): Station[] {
  const unlocated = new Map<string, string[]>();
  const stations = [...new Map(listed.map((station) => [station.id, station])).values()].map((station) => {
    const why = whyUnlocated(station.lat, station.lon);
    if (why === undefined) return station;
    if (!unlocated.get(why)?.push(station.id)) unlocated.set(why, [station.id]);
    return { ...station, lat: null, lon: null };
  });
  // A list of names alone lacks nothing.
  if (unlocated.get('no coordinates')?.length === stations.length) return stations;
  for (const [why, ids] of unlocated)
    ledger.note(`${counted(ids.length, 'station')} unlocated, with ${why}, such as ${quote(ids[0])}.`);
  return withoutStrayPlaces(stations, ledger);
}
