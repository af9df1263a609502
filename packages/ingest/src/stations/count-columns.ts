// The columns of a table of readings that count bikes and docks.
import { isCount, quote } from '@portent/domain';
import { fitsRole, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { BIKES, CAPACITY, DOCKS, EBIKES, type ReadingsOptions } from './station-columns.ts';
import { ELECTRIC, TYPE_FIELDS, type VehicleType } from './vehicle-type.ts';

type Counts = ColumnReader<Float64Array>;

const UNREADABLE = -1;
/** How the counts by type of a flattened GBFS feed begin their names. */
const TYPE_PREFIX = /^num_bikes_available_types[._]/;

/** Rejects the rows whose cell is not a count. */
function bikeCounts(column: number, read: Counts): Counts {
  return (batch) => {
    const counts = read(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (isCount(counts[row])) continue;
      const fault = batch.isMissing(row, column) ? 'missing' : 'not a whole number from 0 to 32,767';
      batch.reject(row, `the count of bikes is ${fault}`, column);
    }
    return counts;
  };
}

/** NaN for a missing cell. Rejects the rows whose cell is not a whole number, which may be negative. */
function dockCounts(table: Table, column: number): Counts {
  const read = table.numbers(column);
  return (batch) => {
    const counts = read(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (!Number.isInteger(counts[row]) && !batch.isMissing(row, column))
        batch.reject(row, 'the count of docks is not a whole number', column);
    }
    return counts;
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
    return bikeCounts(column, table.numbers(column));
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
  bikes: Counts;
  /** The vehicles of all types, if `bikes` are only some of them and the table tells. */
  vehicles?: Counts;
  docks?: Counts;
  /** Stands in for the free docks. */
  capacity?: Counts;
}

export function countReaders(table: Table, options: ReadingsOptions, type?: VehicleType): CountReaders {
  const { header, ledger } = table;
  const bikesColumn = type ? undefined : header.require(BIKES, options.bikes);
  const bikes = type ? typeCounts(table, type) : bikeCounts(bikesColumn!, table.numbers(bikesColumn!));
  const allColumn = header.names.findIndex((name) => fitsRole(name, BIKES));
  const isOfAllTypes = bikesColumn !== undefined && fitsRole(header.names[bikesColumn], BIKES);
  const vehicles = allColumn < 0 || isOfAllTypes ? undefined : table.numbers(allColumn);

  const docksColumn = header.find(DOCKS, options.docks);
  if (docksColumn !== undefined) return { bikes, vehicles, docks: dockCounts(table, docksColumn) };
  const capacityColumn = header.names.findIndex((name) => fitsRole(name, CAPACITY));
  if (capacityColumn >= 0 && (vehicles || !type)) {
    ledger.note(
      `No column holds the free docks, so they are ${quote(header.names[capacityColumn])} less the bikes.`,
    );
    return { bikes, vehicles, capacity: table.numbers(capacityColumn) };
  }
  ledger.note('No column holds the free docks, so no station is ever full. Name one with --docks.');
  return { bikes, vehicles };
}
