import type { HourlyDemand, Read } from '@portent/domain';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { Batch } from '../table/batch.ts';
import type { TableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';
import { Table } from '../table/table.ts';

const HOUR: Role = {
  meaning: 'the hour',
  names: [['hour', 'hour_of_day', 'local_hour']],
  words: [['hour', 'stunde', 'heure', 'hora', 'ora', 'uur']],
};
const PICK_UPS: Role = {
  meaning: 'the pick-ups an hour',
  names: [['pickups']],
  words: [['pickup*', 'pick', 'departure*', 'rental*', 'checkout*', 'starts', 'out', 'outflow']],
};
const RETURNS: Role = {
  meaning: 'the returns an hour',
  names: [['returns']],
  words: [['return*', 'arrival*', 'dropoff*', 'drop', 'checkin*', 'ends', 'in', 'inflow']],
};
const DEMAND_STATION: Role = { meaning: 'the station', names: [['station_id', 'station'], ['id']] };
const DAY: Role = { meaning: 'the kind of day', names: [['day', 'day_kind', 'day_type']] };

const IS_WEEKEND = new Map([
  ['working', false],
  ['weekday', false],
  ['workday', false],
  ['weekend', true],
  ['holiday', true],
]);
/** Far above any station, and low enough that a plan stays quick. */
const MAX_RATE = 10_000;

function demandReader(table: Table): (batch: Batch) => HourlyDemand[] {
  const { header } = table;
  const station = header.find(DEMAND_STATION);
  const day = header.find(DAY);
  const hour = header.require(HOUR);
  const rateColumns = [header.require(PICK_UPS), header.require(RETURNS)];
  const readRates = rateColumns.map((column) => table.numbers(column));
  return (batch) => {
    const rates = readRates.map((read) => read(batch));
    const textAt = (row: number, column: number | undefined): string | null =>
      column === undefined || batch.isMissing(row, column) ? null : batch.text(row, column);
    return [...batch.kept()].flatMap((row) => {
      const hourOfDay = Number(/^([01]?\d|2[0-3])(?:[.:]00?)*$/.exec(batch.text(row, hour))?.[1]);
      const kind = textAt(row, day);
      const isWeekend = kind === null ? null : IS_WEEKEND.get(kind.toLowerCase());
      const wrong = rates.findIndex((values) => !(values[row] >= 0 && values[row] <= MAX_RATE));
      if (Number.isNaN(hourOfDay)) batch.reject(row, 'the hour is not from 0 to 23', hour);
      else if (isWeekend === undefined) batch.reject(row, 'the day is neither working nor weekend', day);
      else if (wrong >= 0) batch.reject(row, 'a rate is not a number from 0 to 10,000', rateColumns[wrong]);
      else
        return {
          station: textAt(row, station),
          isWeekend,
          hour: hourOfDay,
          pickUps: rates[0][row],
          returns: rates[1][row],
        };
      return [];
    });
  };
}

/** Reads tables of the trips that riders want in each local hour. */
export async function readDemand(
  sources: Source[],
  options: TableOptions,
): Promise<Read<{ rates: HourlyDemand[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const parts: HourlyDemand[][] = [];
  const layout = {
    isHeader: (cells: string[]) => cells.some((cell) => fitsRole(cell, HOUR)),
    start: demandReader,
  };
  for (const source of sources) parts.push((await readTable(source, options, ledger, layout)).flat());
  ledger.check();
  return { data: { rates: parts.flat() }, report: ledger.report() };
}
