import { type Dictionary, isCount, NO_DOCK_COUNT, OUT_OF_SERVICE } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import { parseTruth } from '../table/cell-text.ts';
import { fitsRole } from '../table/header.ts';
import type { Layout } from '../table/read-table.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { timeReader } from '../table/time-column.ts';
import { type ReadingRows, readingRows } from './reading-rows.ts';
import {
  BIKES,
  DOCKS,
  READING_TIME,
  type ReadingsOptions,
  SERVICE_FLAGS,
  STATION,
} from './station-columns.ts';

const INVALID = -1;

/** Rejects the rows whose cell is not a count. A missing cell reads as `ifMissing`, if there is one. */
function countReader(
  table: Table,
  column: number,
  what: string,
  ifMissing?: number,
): ColumnReader<Float64Array> {
  const read = table.numbers(column);
  return (batch) => {
    const counts = read(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (isCount(counts[row])) continue;
      if (!batch.isMissing(row, column))
        batch.reject(row, `the count of ${what} is not a whole number from 0 to 32,767`, column);
      else if (ifMissing === undefined) batch.reject(row, `the count of ${what} is missing`, column);
      else counts[row] = ifMissing;
    }
    return counts;
  };
}

/** 1 for the rows whose every service flag is true or missing. */
function serviceReader(table: Table): ColumnReader<Uint8Array> {
  const columns = SERVICE_FLAGS.flatMap(
    (name) => table.header.find({ meaning: name, names: [[name]] }) ?? [],
  );
  const readers = columns.map((column) =>
    table.coded(column, (text) => (text === null ? 1 : Number(parseTruth(text) ?? INVALID))),
  );
  return (batch) => {
    const inService = new Uint8Array(batch.rows).fill(1);
    readers.forEach((read, index) => {
      const flags = read(batch);
      for (let row = 0; row < batch.rows; row++) {
        if (flags[row] === INVALID)
          batch.reject(row, 'a service flag is neither true nor false', columns[index]);
        inService[row] &= flags[row];
      }
    });
    return inService;
  };
}

export function readingsLayout(options: ReadingsOptions, ids: Dictionary): Layout<ReadingRows> {
  return {
    isHeader: (cells) =>
      cells.some((cell) => fitsRole(cell, STATION, options.station)) &&
      cells.some((cell) => fitsRole(cell, BIKES, options.bikes)),
    start(table) {
      const stationColumn = table.header.require(STATION, options.station);
      const readStations = table.coded(stationColumn, (id) => (id === null ? INVALID : ids.codeOf(id)));
      const readTimes = timeReader(table, READING_TIME, options.time);
      const readBikes = countReader(table, table.header.require(BIKES, options.bikes), 'bikes');
      const docksColumn = table.header.find(DOCKS, options.docks);
      const readDocks =
        docksColumn === undefined ? undefined : countReader(table, docksColumn, 'docks', NO_DOCK_COUNT);
      if (!readDocks)
        table.ledger.note(
          'No column holds the free docks, so no station is ever full. Name one with --docks.',
        );
      const readService = serviceReader(table);

      return (batch: Batch) => {
        const stations = readStations(batch);
        for (let row = 0; row < batch.rows; row++) {
          if (stations[row] === INVALID) batch.reject(row, 'the station id is missing', stationColumn);
        }
        const [timesMs, bikes, docks, inService] = [
          readTimes(batch),
          readBikes(batch),
          readDocks?.(batch),
          readService(batch),
        ];
        const kept = batch.kept();
        const rows = readingRows(kept.length);
        for (let at = 0; at < kept.length; at++) {
          const row = kept[at];
          rows.stations[at] = stations[row];
          rows.timesMs[at] = timesMs[row];
          rows.bikes[at] = inService[row] ? bikes[row] : OUT_OF_SERVICE;
          rows.docks[at] = docks ? docks[row] : NO_DOCK_COUNT;
        }
        return rows;
      };
    },
  };
}
