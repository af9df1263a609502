import { type Dictionary, isCount } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import type { Layout } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { timeReader } from '../table/time-column.ts';
import { countReaders, typeRole } from './count-columns.ts';
import { firstRows, readingRows } from './reading-rows.ts';
import { ReadingTally } from './reading-tally.ts';
import type { ReadingsPart } from './readings-part.ts';
import { falseFlagsReader } from './service-status.ts';
import {
  BIKES,
  READING_TIME,
  type ReadingsOptions,
  SNAPSHOT_COLUMN,
  SNAPSHOT_TIME,
  STATION,
} from './station-columns.ts';
import { stationReader } from './station-ids.ts';
import { describedStations, isStationList, stationsLayout } from './station-list.ts';
import { UNKNOWN_BIKES } from './unknown-capacity.ts';
import type { VehicleType } from './vehicle-type.ts';
import { stationColumns, wideReader } from './wide-table.ts';

/** In a table flattened from GBFS, as in the feed, the snapshot's time goes before the station's last report. */
function readingTimeRole({ header }: Table): Role {
  if (header.names.includes(SNAPSHOT_COLUMN)) return { ...READING_TIME, names: [[SNAPSHOT_COLUMN]] };
  if (!header.names.some((name) => fitsRole(name, SNAPSHOT_TIME))) return READING_TIME;
  const names = READING_TIME.names.map((group) => group.filter((name) => name !== 'last_reported'));
  return { ...READING_TIME, names };
}

/** Reads a table with a row for each reading. */
function longReader(
  table: Table,
  options: ReadingsOptions,
  ids: Dictionary,
  type: VehicleType | undefined,
  readTimes: ColumnReader<Float64Array>,
): (batch: Batch) => ReadingsPart {
  const readFalseFlags = falseFlagsReader(table, options.status);
  const readStations = stationReader(table, options.station, ids);
  const readCounts = countReaders(table, options, type);
  const describe = describedStations(table, options, ids);
  return (batch) => {
    const stations = readStations(batch);
    const timesMs = readTimes(batch);
    const falseFlags = readFalseFlags(batch);
    const counted = readCounts.bikes?.(batch, falseFlags);
    const vehicles = readCounts.vehicles?.(batch);
    const docks = readCounts.docks?.(batch, falseFlags);
    const capacities = readCounts.capacity?.(batch);
    const rows = readingRows(batch.rows);
    const tally = new ReadingTally();
    let size = 0;
    for (let row = 0; row < batch.rows; row++) {
      if (batch.isDropped[row]) continue;
      let free = docks ? docks[row] : NaN;
      // Feeds give a capacity of 0 where they have none to give.
      const capacity = capacities && capacities[row] > 0 ? Math.floor(capacities[row]) : NaN;
      let bikes = counted ? counted[row] : Math.max(0, capacity - Math.max(0, free));
      const all = vehicles ? vehicles[row] : bikes;
      if (counted && capacities) free = Math.floor(capacity - all);
      if (!counted && falseFlags[row] === 0 && !isCount(free) && !(free < 0 && -free <= capacity)) {
        batch.reject(row, 'the count of free docks is missing or a placeholder');
        continue;
      }
      if (!isCount(bikes)) bikes = UNKNOWN_BIKES;
      rows.stations[size] = stations[row];
      rows.timesMs[size] = timesMs[row];
      rows.bikes[size] = tally.bikes(bikes, falseFlags[row]);
      rows.docks[size++] = tally.docks(free, bikes, all);
    }
    return { rows: firstRows(rows, size), tally, stations: describe(batch, stations) };
  };
}

/** Among several files, one may be the list of the stations. Its rows are no readings, and are not counted. */
function listReader(table: Table, options: ReadingsOptions): (batch: Batch) => Promise<ReadingsPart> {
  const { ledger, header } = table;
  const read = stationsLayout(options).start(table);
  ledger.roles.clear();
  ledger.note(`${header.source} has no readings, and was read as the list of stations.`);
  return async (batch) => {
    const stations = await read(batch);
    ledger.rows = 0;
    return { rows: readingRows(0), tally: new ReadingTally(), stations, isList: true };
  };
}

export function readingsLayout(
  options: ReadingsOptions,
  ids: Dictionary,
  type: VehicleType | undefined,
  isAlone: boolean,
): Layout<ReadingsPart> {
  const isBikes = (cell: string): boolean =>
    fitsRole(cell, BIKES, options.bikes) || (type !== undefined && fitsRole(cell, typeRole(type)));
  return {
    isHeader: (cells) =>
      cells.some((cell) => fitsRole(cell, STATION, options.station)) && cells.some(isBikes),
    start(table) {
      if (!isAlone && isStationList(table)) return listReader(table, options);
      let hasWallTimes = false;
      const readTimes = timeReader(table, readingTimeRole(table), options.time, () => (hasWallTimes = true));
      const columns = stationColumns(table, options);
      const read = columns
        ? wideReader(table, columns, options, ids, readTimes)
        : longReader(table, options, ids, type, readTimes);
      return (batch) => {
        const part = read(batch);
        part.tally.hasWallTimes = hasWallTimes;
        return part;
      };
    },
  };
}
