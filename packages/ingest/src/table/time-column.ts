import { PortentError } from '@portent/domain';
import type { Batch } from './batch.ts';
import { isMissing } from './cell-text.ts';
import type { Convention } from './convention.ts';
import { fitsRole, type Role } from './header.ts';
import { LocalClock } from './local-clock.ts';
import { inputZone } from './read-options.ts';
import type { ColumnReader, Table } from './table.ts';
import {
  type DateOrder,
  dependsOnOrder,
  epochMs,
  isPlausibleTime,
  parseTime,
  type WrittenTime,
} from './time-text.ts';

const DATE: Role = { meaning: 'the date', names: [['date', 'day']] };
const CLOCK: Role = { meaning: 'the time of day', names: [['time', 'time_of_day', 'clock']] };

/** Counts of seconds or milliseconds that no compact date, such as 202210232202, can be mistaken for. */
function isPlainEpoch(count: number): boolean {
  return (count >= 1e8 && count < 1e10) || (count >= 1e12 && count < 1e13);
}

/** One column, or a date and a time of day. `given` may name two, joined by a plus. */
function timeColumns({ header }: Table, role: Role, given: string | undefined): number[] {
  if (given?.includes('+') && !header.names.includes(given)) {
    return given.split('+').map((name) => header.named(name.trim(), 'time'));
  }
  const column = header.require(role, given);
  if (
    given !== undefined ||
    !fitsRole(header.names[column], { ...DATE, names: [...DATE.names, ...CLOCK.names] })
  )
    return [column];
  const pair = [header.find(DATE), header.find(CLOCK)];
  return pair.every((part) => part !== undefined) ? pair : [column];
}

function writtenTime(
  batch: Batch,
  row: number,
  column: number,
  text: string,
  order: Convention<DateOrder>,
): WrittenTime {
  const time = parseTime(text, order.assumed);
  if (order.isSettled || !dependsOnOrder(text)) return time;
  // Dates with dots have the day first wherever they are used.
  if (/^\d+\./.test(text) && !Number.isNaN(time.ms)) order.confirm(1);
  order.weigh(time.ms, parseTime(text, order.other).ms, () => {
    const message = `${batch.locate(row, column)} could have the day or the month first, and no date in the column tells which. Settle it with --date-order dmy or --date-order mdy.`;
    return new PortentError('input', message, { field: 'dateOrder' });
  });
  return time;
}

/** The text of a time in two columns. A second column that has its own date needs no first. */
function joinedText(batch: Batch, row: number, [first, second]: number[]): string {
  if (second === undefined) return batch.text(row, first);
  const clock = batch.text(row, second);
  if (!/^\d{1,2}:/.test(clock)) return clock;
  return `${batch.text(row, first).replace(/[ T]00:00(:00(\.0+)?)?$/, '')} ${clock}`;
}

/** Reads instants in milliseconds, and rejects the rows that have none. `onWallTime` hears of times that name no zone. */
export function timeReader(
  table: Table,
  role: Role,
  given: string | undefined,
  onWallTime?: () => void,
): ColumnReader<Float64Array> {
  const columns = timeColumns(table, role, given);
  const [column] = columns;
  const order = table.convention<DateOrder>(`date ${column}`, ['dmy', 'mdy'], table.options.dateOrder);
  const clock = new LocalClock(inputZone(table.options), table.ledger);
  let lastText: string | undefined;
  let last: WrittenTime = { ms: NaN, isZoned: false };

  return (batch) => {
    const times = batch.scanner.numbers(column, '.').slice();
    const iso = batch.scanner.isoTimes(column);
    if (columns.length > 1) iso.timesMs.set(times.fill(NaN));
    for (let row = 0; row < batch.rows; row++) {
      if (batch.isDropped[row]) continue;
      let ms = iso.timesMs[row];
      let isZoned = iso.isZoned[row] === 1;
      if (isPlainEpoch(times[row])) {
        ms = epochMs(times[row]);
        isZoned = true;
      } else if (Number.isNaN(ms)) {
        const text = joinedText(batch, row, columns);
        if (text !== lastText) last = writtenTime(batch, row, column, text, order);
        lastText = text;
        ({ ms, isZoned } = last);
        if (Number.isNaN(ms)) {
          const isUnknown = isMissing(text) || Number(text) <= 0;
          batch.reject(row, isUnknown ? 'the time is unknown' : 'the time cannot be read', column);
        }
      }
      if (!isPlausibleTime(ms)) batch.reject(row, 'the year is outside 1900 to 2199', column);
      else if (isZoned) times[row] = ms;
      else {
        times[row] = clock.instantOf(ms);
        onWallTime?.();
      }
    }
    return times;
  };
}
