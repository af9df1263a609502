// The columns of a table of readings that count bikes and docks.
import { isCount, quote } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import { fitsRole, type Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { countRoles } from './count-roles.ts';
import { BIKES, EBIKES, type ReadingsOptions } from './station-columns.ts';
import { ELECTRIC, TYPE_FIELDS, type VehicleType } from './vehicle-type.ts';

/** A row whose `isClosed` is not 0 needs no count. */
type Counts = (batch: Batch, isClosed?: Uint8Array) => Float64Array;

const UNREADABLE = -1;
/** How the counts by type of a flattened GBFS feed begin their names. */
const TYPE_PREFIX = /^num_bikes_available_types[._]/;

/** Rounds means, such as 6.7 bikes in an hour, and says so. */
export function roundedCounts(table: Table, column: number): Counts {
  const read = table.numbers(column);
  return (batch) => {
    const counts = read(batch);
    let hasFractions = false;
    for (let row = 0; row < batch.rows; row++) {
      if (batch.isDropped[row] || !(counts[row] > 0 && Math.floor(counts[row]) < counts[row])) continue;
      counts[row] = Math.round(counts[row]);
      hasFractions = true;
    }
    if (hasFractions)
      table.ledger.note(
        'Some counts have fractions, as means do, and were rounded. A mean hides short spells of being empty or full.',
      );
    return counts;
  };
}

/** Rejects the rows whose cell is not a count. */
function bikeCounts(column: number, read: Counts): Counts {
  return (batch, isClosed) => {
    const counts = read(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (isCount(counts[row])) continue;
      const isMissing = batch.isMissing(row, column);
      const fault = isMissing ? 'missing' : 'not a whole number from 0 to 32,767';
      if (isMissing && isClosed?.[row]) counts[row] = 0;
      else batch.reject(row, `the count of bikes is ${fault}`, column);
    }
    return counts;
  };
}

/** NaN for a missing cell. Rejects the rows whose cell is not a whole number, which may be negative. */
function dockCounts(table: Table, column: number): Counts {
  const read = roundedCounts(table, column);
  return (batch, isClosed) => {
    const counts = read(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (!Number.isInteger(counts[row]) && !isClosed?.[row] && !batch.isMissing(row, column))
        batch.reject(row, 'the count of docks is not a whole number', column);
    }
    return counts;
  };
}

function sumOf([first, ...others]: Counts[]): Counts {
  return (batch, isClosed) => {
    const sums = first(batch, isClosed);
    for (const read of others) read(batch, isClosed).forEach((count, row) => (sums[row] += count));
    return sums;
  };
}

/** Reads a column whose cells hold a GBFS list of counts by type, as JSON text. */
function listedCounts(table: Table, column: number, type: VehicleType): Counts {
  const name = table.header.names[column];
  const read = table.coded(column, (text) => {
    try {
      const count = type.countAt({ [name]: JSON.parse(text ?? '') as unknown }) ?? 0;
      return isCount(count) ? count : UNREADABLE;
    } catch {
      return UNREADABLE;
    }
  });
  return bikeCounts(column, (batch) => Float64Array.from(read(batch)));
}

export function typeRole({ wanted }: VehicleType): Role {
  if (wanted === ELECTRIC) return EBIKES;
  return { meaning: `the type ${quote(wanted)}`, names: [[`num_bikes_available_types.${wanted}`]] };
}

function typeCounts(table: Table, type: VehicleType): Counts {
  const { header } = table;
  const column = header.find(typeRole(type));
  if (column !== undefined) {
    type.confirm();
    return bikeCounts(column, roundedCounts(table, column));
  }
  const listColumn = header.names.findIndex((name) => TYPE_FIELDS.includes(name));
  if (listColumn >= 0) return listedCounts(table, listColumn, type);
  const types = header.names
    .filter((name) => TYPE_PREFIX.test(name))
    .map((name) => name.replace(TYPE_PREFIX, ''));
  if (header.names.some((name) => fitsRole(name, EBIKES))) types.push(ELECTRIC);
  throw type.refusal(header.source, [...new Set(types)]);
}

export interface CountReaders {
  /** Absent if the table counts only the free docks. */
  bikes?: Counts | undefined;
  /** The vehicles of all types, if `bikes` are only some of them and the table tells. */
  vehicles?: Counts | undefined;
  docks?: Counts | undefined;
  /** Stands in for the bikes or the free docks. */
  capacity?: Counts | undefined;
}

export function countReaders(table: Table, options: ReadingsOptions, type?: VehicleType): CountReaders {
  const { header, ledger } = table;
  const ofType = type && typeCounts(table, type);
  const columns = countRoles(table, options, type !== undefined);
  const parts = columns.bikes.map((column) => bikeCounts(column, roundedCounts(table, column)));
  const bikes = ofType ?? (parts.length > 0 ? sumOf(parts) : undefined);
  const allColumn = header.names.findIndex((name) => fitsRole(name, BIKES));
  const isOfAllTypes = !type && (options.bikes === undefined || columns.bikes.includes(allColumn));
  const vehicles = allColumn < 0 || isOfAllTypes ? undefined : table.numbers(allColumn);
  const docks = columns.docks === undefined ? undefined : dockCounts(table, columns.docks);
  if (bikes && docks) return { bikes, vehicles, docks };
  if (columns.capacity !== undefined && (vehicles || !type)) {
    const capacity = quote(header.names[columns.capacity]);
    ledger.note(
      bikes
        ? `No column holds the free docks, so they are ${capacity} less the bikes.`
        : `No column holds the bikes or occupied places, so they are ${capacity} less the free ones.`,
    );
    return { bikes, vehicles, docks, capacity: table.numbers(columns.capacity) };
  }
  if (bikes)
    ledger.note('No column holds the free docks, so no station is ever full. Name one with --docks.');
  return { bikes, vehicles, docks };
}
