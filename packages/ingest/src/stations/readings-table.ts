import type { Dictionary } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import { parseTruth } from '../table/cell-text.ts';
import type { Layout } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { timeReader } from '../table/time-column.ts';
import { countReaders, typeRole } from './count-columns.ts';
import { type ReadingRows, readingRows } from './reading-rows.ts';
import { ReadingTally } from './reading-tally.ts';
import {
  BIKES,
  READING_TIME,
  type ReadingsOptions,
  SERVICE_FLAGS,
  SNAPSHOT_TIME,
  STATION,
} from './station-columns.ts';
import type { VehicleType } from './vehicle-type.ts';

const INVALID = -1;

/** For each row, bit i is set if SERVICE_FLAGS[i] is false. A missing flag is true. */
function falseFlagsReader(table: Table): ColumnReader<Uint8Array> {
  const readers = SERVICE_FLAGS.flatMap((name, bit) => {
    const column = table.header.find({ meaning: name, names: [[name]] });
    if (column === undefined) return [];
    const read = table.coded(column, (text) => (text === null ? 1 : Number(parseTruth(text) ?? INVALID)));
    return [{ bit, column, read }];
  });
  return (batch) => {
    const falseFlags = new Uint8Array(batch.rows);
    for (const { bit, column, read } of readers) {
      const flags = read(batch);
      for (let row = 0; row < batch.rows; row++) {
        if (flags[row] === INVALID) batch.reject(row, 'a service flag is neither true nor false', column);
        if (flags[row] === 0) falseFlags[row] |= 1 << bit;
      }
    }
    return falseFlags;
  };
}

/** In a table flattened from GBFS, as in the feed, the snapshot's time goes before the station's last report. */
function readingTimeRole({ header }: Table): Role {
  if (!header.names.some((name) => fitsRole(name, SNAPSHOT_TIME))) return READING_TIME;
  const names = READING_TIME.names.map((group) => group.filter((name) => name !== 'last_reported'));
  return { ...READING_TIME, names };
}

export function readingsLayout(
  options: ReadingsOptions,
  ids: Dictionary,
  type: VehicleType | undefined,
): Layout<{ rows: ReadingRows; tally: ReadingTally }> {
  const isBikes = (cell: string): boolean =>
    fitsRole(cell, BIKES, options.bikes) || (type !== undefined && fitsRole(cell, typeRole(type)));
  return {
    isHeader: (cells) =>
      cells.some((cell) => fitsRole(cell, STATION, options.station)) && cells.some(isBikes),
    start(table) {
      let hasWallTimes = false;
      const stationColumn = table.header.require(STATION, options.station);
      const readStations = table.coded(stationColumn, (id) => (id === null ? INVALID : ids.codeOf(id)));
      const readTimes = timeReader(table, readingTimeRole(table), options.time, () => (hasWallTimes = true));
      const readCounts = countReaders(table, options, type);
      const readFalseFlags = falseFlagsReader(table);

      return (batch: Batch) => {
        const stations = readStations(batch);
        for (let row = 0; row < batch.rows; row++) {
          if (stations[row] === INVALID) batch.reject(row, 'the station id is missing', stationColumn);
        }
        const timesMs = readTimes(batch);
        const bikes = readCounts.bikes(batch);
        const vehicles = readCounts.vehicles?.(batch) ?? bikes;
        const docks = readCounts.docks?.(batch);
        const capacities = readCounts.capacity?.(batch);
        const falseFlags = readFalseFlags(batch);
        const kept = batch.kept();
        const rows = readingRows(kept.length);
        const tally = new ReadingTally();
        tally.hasWallTimes = hasWallTimes;
        for (let at = 0; at < kept.length; at++) {
          const row = kept[at];
          let free = docks ? docks[row] : NaN;
          // Feeds give a capacity of 0 where they have none to give.
          if (capacities && capacities[row] > 0) free = Math.floor(capacities[row] - vehicles[row]);
          rows.stations[at] = stations[row];
          rows.timesMs[at] = timesMs[row];
          rows.bikes[at] = tally.bikes(bikes[row], falseFlags[row]);
          rows.docks[at] = tally.docks(free, bikes[row], vehicles[row]);
        }
        return { rows, tally };
      };
    },
  };
}
