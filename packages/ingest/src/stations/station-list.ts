import { counted, quote, type Station } from '@portent/domain';
import type { Ledger } from '../ledger.ts';
import { parseTruth } from '../table/cell-text.ts';
import { LATITUDE, LONGITUDE, whyUnlocated } from '../table/place-columns.ts';
import type { Layout } from '../table/read-table.ts';
import { fitsRole } from '../table/role.ts';
import { type ReadingsOptions, STATION, STATION_NAME, VIRTUAL_FLAGS } from './station-columns.ts';

/** A station as a file gives it: NaN stands for a coordinate that it lacks. */
export interface ListedStation {
  id: string;
  name: string | null;
  lat: number;
  lon: number;
  isVirtual?: boolean;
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
      const lat =
        name === undefined ? header.require(LATITUDE, options.lat) : header.find(LATITUDE, options.lat);
      const readPlace =
        lat === undefined ? [] : [table.numbers(lat), table.numbers(header.require(LONGITUDE, options.lon))];
      const virtualColumns = VIRTUAL_FLAGS.flatMap(
        (flag) => header.find({ meaning: flag, names: [[flag]] }) ?? [],
      );
      return (batch) => {
        for (let row = 0; row < batch.rows; row++)
          if (batch.isMissing(row, id)) batch.reject(row, 'the station id is missing', id);
        const [lats, lons] = readPlace.map((read): Float64Array | undefined => read(batch));
        return [...batch.kept()].map((row) => ({
          id: batch.text(row, id),
          name: name === undefined || batch.isMissing(row, name) ? null : batch.text(row, name),
          lat: lats?.[row] ?? NaN,
          lon: lons?.[row] ?? NaN,
          ...(virtualColumns.some((column) => parseTruth(batch.text(row, column))) && { isVirtual: true }),
        }));
      };
    },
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
  for (const [why, ids] of unlocated)
    ledger.note(`${counted(ids.length, 'station')} unlocated, with ${why}, such as ${quote(ids[0])}.`);
  return stations;
}
