// When each report of a table was closed.
import { counted, DAY_MS, optionError, quote, TimeZone } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { LocalClock } from '../table/local-clock.ts';
import { inputZone } from '../table/read-options.ts';
import { fitsRole, foldColumnName, hasWord, type Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { writtenTimesReader } from '../table/time-column.ts';
import { ANY_TIME, isClock, type TimeColumns, timeColumns } from '../table/time-columns.ts';
import { isPlausibleTime } from '../table/time-text.ts';
import { TIME_WORDS, UPDATE_WORDS } from '../table/time-words.ts';
import { CLOSING_WORDS, isClosedStatus, STATUS } from './report-status.ts';

const NAME_WORDS = [
  ...CLOSING_WORDS,
  'closing',
  'closure',
  'closed*',
  'closedate',
  'resolution',
  'completion',
  'abschluss*',
  'erledigung*',
  'cierre',
  'tancament',
  'afhandel*',
];

const CLOSED: Role = {
  meaning: 'the closing time',
  option: 'closed',
  names: [
    ['closed', 'closed_date', 'closed_at', 'closed_on', 'closed_datetime', 'closed_dt', 'date_closed'],
    ['close_date', 'closing_date', 'close_time', 'closed_time'],
    ['resolved', 'resolved_at', 'resolved_date', 'date_resolved', 'resolution_date'],
    ['completed', 'completed_at', 'completed_date', 'date_completed', 'completion_date'],
  ],
  words: [NAME_WORDS],
  unless: [...UPDATE_WORDS, 'due', 'target', 'expect*', 'estimat*', 'plan*', 'sla', 'to', 'road', 'lane'],
  // A number is a time only under a name that says so.
  fits: (column) =>
    column.holdsWrittenTimes() ||
    (column.couldHoldTimes() && (column.words.length === 1 || hasWord(column, TIME_WORDS))),
  choose: (columns) => columns.toSorted((a, b) => b.cells.length - a.cells.length)[0],
};

/** The closing times that are of no use, in one pass over one file. */
export class ClosingFaults {
  readonly #faults = new Map<string, { count: number; example: string }>();

  add(fault: string, example: () => string, count: number = 1): void {
    const known = this.#faults.get(fault);
    if (known) known.count += count;
    else this.#faults.set(fault, { count, example: example() });
  }

  absorb(other: ClosingFaults): void {
    for (const [fault, { count, example }] of other.#faults) this.add(fault, () => example, count);
  }

  warnings(): string[] {
    return Array.from(
      this.#faults,
      ([fault, { count, example }]) =>
        `The closing time of ${counted(count, 'report')} ${fault}, as at ${example}. Such a report is counted, but not in the time to close or the backlog.`,
    );
  }
}

function columnCalled({ columns }: Header, name: string): ColumnSample | undefined {
  return columns.find((column) => foldColumnName(column.name) === foldColumnName(name));
}

/** Whether the table has the column, or each of the columns joined by a plus. */
export function hasColumns(header: Header, given: string): boolean {
  return [[given], given.split('+')].some((names) => names.every((name) => columnCalled(header, name)));
}

/** A table with Open311's fields tells the closing by its status and its last update. */
function lastUpdate(header: Header): ColumnSample | undefined {
  const isOpen311 = columnCalled(header, 'requested_datetime') && columnCalled(header, 'status');
  return isOpen311 ? columnCalled(header, 'updated_datetime') : undefined;
}

/** Gives the role to its columns, if there are any. Call it first, so that they are not taken for the report's time. */
export function closingColumns(
  header: Header,
  given: { closed: string | undefined; time: string | undefined },
): TimeColumns | undefined {
  const timeNames = given.time === undefined ? [] : [given.time, ...given.time.split('+')];
  const isTime = ({ name }: ColumnSample): boolean => timeNames.some((each) => fitsRole(name, CLOSED, each));
  if (given.closed !== undefined) {
    const named = timeColumns(header, CLOSED, given.closed);
    if (named.columns.every((column) => isTime(header.columns[column])))
      throw optionError('closed', `is ${quote(given.closed)}, which --time names too.`);
    return named;
  }
  const candidates = header.candidates(CLOSED).filter((column) => !isTime(column));
  const date = CLOSED.choose?.(candidates) ?? lastUpdate(header);
  if (!date || isTime(date)) return undefined;
  const clock = header.columns.find((column) => hasWord(column, NAME_WORDS) && column.holds(isClock));
  return clock && clock !== date && !date.holds((cell) => /[1-9]\d?:\d\d/.test(cell))
    ? { form: 'date and clock', columns: header.take(CLOSED, date.index, clock.index) }
    : { form: 'whole', columns: header.take(CLOSED, date.index) };
}

/** The role of the report's time, less any usual name that a closing column has. */
export function openingRole(header: Header, closing: TimeColumns | undefined): Role {
  const isClosing = (usual: string): boolean =>
    closing?.columns.some((column) => fitsRole(header.names[column], ANY_TIME, usual)) ?? false;
  return { ...ANY_TIME, names: ANY_TIME.names.map((group) => group.filter((usual) => !isClosing(usual))) };
}

/** Whether the closing is a bare date, and the report was opened on that day. */
function isDayOfOpening(closedMs: number, openedMs: number, zone: TimeZone): boolean {
  const dayOf = (ms: number): number => DAY_MS * Math.floor(ms / DAY_MS);
  return closedMs === dayOf(openedMs) || zone.wallMs(closedMs) === dayOf(zone.wallMs(openedMs));
}

const [SAYS_OPEN, SAYS_CLOSED, SAYS_UNKNOWN] = [0, 1, 2];

function statusCode(status: string | null): number {
  if (status?.toLowerCase() === 'unknown') return SAYS_UNKNOWN;
  return isClosedStatus(status ?? '') ? SAYS_CLOSED : SAYS_OPEN;
}

/** Reads the values of `ReportColumns.closedMs`, one a row. It drops no row. */
export function closingReader(
  table: Table,
  found: TimeColumns,
  faults: ClosingFaults,
): (batch: Batch, openedMs: Float64Array) => Float64Array {
  const { header, ledger, options } = table;
  const [column] = found.columns;
  // Taken anew, so that it is listed after the report's time.
  ledger.roles.delete('closed');
  header.take(CLOSED, ...found.columns);
  const status = header.find(STATUS);
  const readStatuses = status === undefined ? undefined : table.coded(status, statusCode);
  const isLastUpdate = hasWord(header.columns[column], UPDATE_WORDS) && status !== undefined;
  const readWritten = writtenTimesReader(table, found, '', false);
  const zone = new TimeZone(inputZone(options));
  const clock = new LocalClock(inputZone(options), ledger);
  return (batch, openedMs) => {
    const { timesMs, isZoned } = readWritten(batch);
    const statuses = readStatuses?.(batch);
    const unknown = (row: number, fault: string): number => {
      faults.add(fault, () => batch.locate(row, column));
      return NaN;
    };
    return timesMs.map((writtenMs, row) => {
      if (batch.isDropped[row]) return NaN;
      const says = statuses?.[row] ?? SAYS_OPEN;
      const isEmpty = Number.isNaN(writtenMs) && batch.isMissing(row, column);
      if (isEmpty || (isLastUpdate && says !== SAYS_CLOSED)) return says === SAYS_OPEN ? Infinity : NaN;
      if (!isPlausibleTime(writtenMs)) return unknown(row, 'cannot be read');
      const closedMs = isZoned[row] ? writtenMs : clock.instantOf(writtenMs);
      if (closedMs >= openedMs[row]) return closedMs;
      return isDayOfOpening(closedMs, openedMs[row], zone)
        ? openedMs[row]
        : unknown(row, 'lies before the opening');
    });
  };
}
