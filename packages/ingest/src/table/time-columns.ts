// Finds where a table has its times: in one column, in a date and a time of day, or in a column for each part.
import { DAY_MS, MINUTE_MS } from '@portent/domain';
import { ColumnSample } from './column-sample.ts';
import { Header } from './header.ts';
import { fitsRole, hasWord, type Role } from './role.ts';
import { monthOf, parseTime } from './time-text.ts';
import {
  BEGIN_WORDS,
  CLOCK_WORDS,
  CREATION_WORDS,
  HOUR,
  LATER_WORDS,
  PARTS,
  TIME_WORDS,
  UPDATE_WORDS,
  WEEK_WORDS,
} from './time-words.ts';

/** Two columns of times say the same if they are mostly this near. */
const SAME_TIME_MS = 15 * MINUTE_MS;

/** How the cells of `columns` make up a time. */
export interface TimeColumns {
  form: 'whole' | 'date and clock' | 'parts';
  /** Parts come in the order year, month, day, hour, minute. An hour alone may also be a time of day. */
  columns: number[];
}

function agree([first, ...others]: ColumnSample[]): boolean {
  const gapsTo = (other: ColumnSample): number[] =>
    first.byRow
      .slice(0, 50)
      .map((cell, row) => Math.abs(parseTime(cell, 'dmy').ms - parseTime(other.byRow[row], 'dmy').ms));
  return others.every((other) => {
    const gaps = gapsTo(other);
    return 2 * gaps.filter((gap) => gap <= SAME_TIME_MS).length > gaps.length;
  });
}

/** A time of the event's beginning goes before one of its record, and that before one of a later change. */
function chooseTime(columns: ColumnSample[]): ColumnSample | undefined {
  let left = columns;
  const preferences = [
    (column: ColumnSample): boolean => !hasWord(column, UPDATE_WORDS),
    (column: ColumnSample): boolean => hasWord(column, BEGIN_WORDS),
    (column: ColumnSample): boolean => hasWord(column, CREATION_WORDS) && !hasWord(column, UPDATE_WORDS),
    (column: ColumnSample): boolean => column.holds((cell) => /\d:\d\d/.test(cell)),
  ];
  const isSame = agree(columns);
  for (const [rank, prefers] of preferences.entries()) {
    // A last update may be the very time that is meant, so it loses only to a column that agrees with it or says more.
    const isSafe =
      rank > 0 ||
      isSame ||
      left.some((column) => hasWord(column, [...BEGIN_WORDS, ...CREATION_WORDS]) && prefers(column));
    if (isSafe && left.some(prefers)) left = left.filter(prefers);
  }
  return left.length === 1 || agree(left) ? left[0] : undefined;
}

/** A role for a time that has these usual names, and is otherwise known by its words and values. */
export function timeRole(names: string[][]): Role {
  return {
    meaning: 'the time',
    option: 'time',
    names,
    words: [[...TIME_WORDS, ...UPDATE_WORDS]],
    unless: LATER_WORDS,
    fits: (column) => column.couldHoldTimes(),
    suggests: (column) => column.holdsWrittenTimes(),
    choose: chooseTime,
  };
}

export const ANY_TIME = timeRole([
  [
    'time',
    'timestamp',
    'datetime',
    'requested_datetime',
    'created_date',
    'created_at',
    'start_time',
    'start_time_utc',
    'ts',
  ],
  ['date'],
]);

export function isClock(cell: string): boolean {
  return /^(1899-12-3\d[ T]|1900-01-01[ T])?\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?(z|[+-]\d\d:?\d\d)?$/i.test(
    cell,
  );
}

function isPart(column: ColumnSample, part: number): boolean {
  const { words, least, most } = PARTS[part];
  const isInRange = column.holdsNumbers(
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
  const isNamedMonth = part === 1 && column.holds((cell) => monthOf(cell) > 0);
  return hasWord(column, words) && !hasWord(column, WEEK_WORDS) && (isInRange || isNamedMonth);
}

/** The column with the time of day that goes with a column of dates: that whose name has most words in common with it. */
function clockBeside(header: Header, date: ColumnSample): ColumnSample | undefined {
  const shared = ({ words }: ColumnSample): number =>
    words.filter((word) => date.words.includes(word)).length;
  return header.columns
    .filter((column) => column !== date && !header.isTaken(column.index) && !hasWord(column, LATER_WORDS))
    .filter(
      (column) =>
        (column.holds(isClock) && hasWord(column, [...CLOCK_WORDS, 'column'])) || isPart(column, HOUR),
    )
    .sort((a, b) => shared(b) - shared(a) || Number(b.holds(isClock)) - Number(a.holds(isClock)))[0];
}

/** The columns of the year, the month and as many finer parts as follow without a gap. */
function partsIn(header: Header): number[] | undefined {
  const columns: number[] = [];
  for (let part = 0; part < PARTS.length; part++) {
    const isFinerClock = (column: ColumnSample): boolean =>
      part === HOUR && column.holds(isClock) && hasWord(column, CLOCK_WORDS);
    // "Mes_any" names the year too, and "Dia_mes" the month, so the first word counts most.
    const isFirstWord = ({ words }: ColumnSample): boolean =>
      hasWord({ words: words.slice(0, 1) }, PARTS[part].words);
    const matches = header.columns.filter(
      (column) => !columns.includes(column.index) && (isPart(column, part) || isFinerClock(column)),
    );
    const found = matches.find(isFirstWord) ?? matches.at(0);
    if (!found) break;
    columns.push(found.index);
  }
  return columns.length >= 2 ? columns : undefined;
}

function namedColumns(header: Header, given: string, option: string): TimeColumns {
  if (!given.includes('+') || header.names.includes(given))
    return { form: 'whole', columns: [header.named(given, option)] };
  const columns = given.split('+').map((name) => header.named(name.trim(), option));
  const startsWithYear = header.columns[columns[0]].holdsNumbers((value) => value >= 1900 && value <= 2199);
  return { form: startsWithYear ? 'parts' : 'date and clock', columns };
}

/** Whether the table seems to have times, without deciding where. */
export function hasTimeColumns(header: Header, role: Role): boolean {
  return header.candidates(role).length > 0 || partsIn(header) !== undefined;
}

/** Gives the role to its columns. `given` may name several, joined by a plus. */
export function timeColumns(header: Header, role: Role, given: string | undefined): TimeColumns {
  const taken = (found: TimeColumns): TimeColumns => ({
    ...found,
    columns: header.take(role, ...found.columns),
  });
  if (given !== undefined) return taken(namedColumns(header, given, role.option ?? 'time'));
  const candidates = header.candidates(role);
  const parts = candidates.some((column) => column.holdsWrittenTimes() || fitsRole(column.name, role))
    ? undefined
    : partsIn(header);
  if (parts) return taken({ form: 'parts', columns: parts });
  const date = header.columns[header.require(role)];
  const isDateOnly = date.holds(
    (cell) => parseTime(cell, 'dmy').ms % DAY_MS === 0 || parseTime(cell, 'mdy').ms % DAY_MS === 0,
  );
  const clock = isDateOnly ? clockBeside(header, date) : undefined;
  return taken(
    clock
      ? { form: 'date and clock', columns: [date.index, clock.index] }
      : { form: 'whole', columns: [date.index] },
  );
}

/** The one column that holds times of day without a date. */
export function clockColumn(header: Header): ColumnSample | undefined {
  const clocks = header.columns.filter((column) => !header.isTaken(column.index) && column.holds(isClock));
  return clocks.length === 1 ? clocks[0] : undefined;
}
