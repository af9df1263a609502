import { DAY_MS, HOUR_MS, MINUTE_MS } from '@portent/domain';

export type DateOrder = 'dmy' | 'mdy';

export interface WrittenTime {
  /** An instant if `isZoned`, else a wall time. */
  ms: number;
  isZoned: boolean;
}

/** How each month's name begins, without accents, in the main European languages. */
const MONTHS = [
  /^(jan|ene|gen|sty|tammi)/,
  /^(feb|fev|lut|helmi)/,
  /^(mar|maa|mrt|mrz)/,
  /^(apr|avr|abr|kwi|huhti)/,
  /^(may|mai|mag|mei|maj|touko)/,
  /^(jun|juin|giu|cze|kesa)/,
  /^(jul|juil|lug|lip|heina)/,
  /^(aug|aou|ago|sie|elo)/,
  /^(sep|set|wrz|syys)/,
  /^(oct|okt|ott|out|paz|loka)/,
  /^(nov|lis)/,
  /^(dec|dez|dic|des|gru|joulu)/,
];
/** A name that begins like March in other languages. */
const FINNISH_NOVEMBER = /^marras/;
const CLOCK =
  /(?:^|[ t_,])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?/;
const YEAR_FIRST = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/;
const YEAR_LAST = /^(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th)?[-/. ]*(?:de )?([a-z]{3,})[-/., ]*(?:de )?(\d{4}|\d\d)$/;
const NAME_THEN_DAY = /^([a-z]{3,})[. ]+(\d{1,2})(?:st|nd|rd|th)?[, ]+(\d{4})$/;
const YEAR_AND_MONTH = /^(\d{4})(?:[-/]|-?m)(\d\d)$/;
const MONTH_AND_YEAR = /^(\d\d|[a-z]{3,})[-/ ]+(\d{4})$/;
/** Chinese and Japanese dates. A year below 200 counts from 1912, as in Taiwan. */
const EAST_ASIAN = /^(\d{2,4})年(\d\d?)月(\d\d?)日 ?(?:(\d\d?)[時时:](\d\d?)[分:]?(?:(\d\d?)秒?)?)?$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t_ -]?(\d\d)(\d\d)(\d\d)?(z)?)?$/;
/** It needs its clock, since eight digits alone are more often an id. No month is 19 or 20, so it is never `COMPACT`. */
const COMPACT_YEAR_LAST = /^(\d\d)(\d\d)((?:19|20)\d\d)[tT_ -](\d\d):?(\d\d)(?::?(\d\d))?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/;
const MAX_LENGTH = 64;

const EARLIEST_MS = Date.UTC(1900, 0);
const LATEST_MS = Date.UTC(2200, 0);
const SPREADSHEET_EPOCH_MS = Date.UTC(1899, 11, 30);

export function isPlausibleTime(ms: number): boolean {
  return ms >= EARLIEST_MS && ms < LATEST_MS;
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by size. NaN before March 1973. */
export function epochMs(count: number): number {
  if (!(count >= 1e8)) return NaN;
  if (count < 1e11) return Math.round(count * 1000);
  return Math.round(count < 1e14 ? count : count < 1e17 ? count / 1e3 : count / 1e6);
}

function withoutAccents(text: string): string {
  return /^[ -~]*$/.test(text) ? text : text.normalize('NFD').replace(/\p{M}/gu, '');
}

/** From 1 to 12 for the name of a month, and else 0. */
export function monthOf(name: string): number {
  const plain = withoutAccents(name.toLowerCase());
  return FINNISH_NOVEMBER.test(plain) ? 11 : MONTHS.findIndex((month) => month.test(plain)) + 1;
}

function calendarMs(yearText: string, month: number, day: number): number {
  const year = yearText.length > 2 ? +yearText : +yearText + (+yearText < 69 ? 2000 : 1900);
  const ms = Date.UTC(year, month - 1, day);
  return year >= 100 && month >= 1 && month <= 12 && new Date(ms).getUTCDate() === day ? ms : NaN;
}

function dateMs(text: string, order: DateOrder): number {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return calendarMs(yearFirst[1], +yearFirst[2], +yearFirst[3]);
  const yearLast = YEAR_LAST.exec(text);
  if (yearLast && order === 'dmy') return calendarMs(yearLast[3], +yearLast[2], +yearLast[1]);
  if (yearLast) return calendarMs(yearLast[3], +yearLast[1], +yearLast[2]);
  const dayThenName = DAY_THEN_NAME.exec(text);
  if (dayThenName) return calendarMs(dayThenName[3], monthOf(dayThenName[2]), +dayThenName[1]);
  const nameThenDay = NAME_THEN_DAY.exec(text);
  if (nameThenDay) return calendarMs(nameThenDay[3], monthOf(nameThenDay[1]), +nameThenDay[2]);
  const yearAndMonth = YEAR_AND_MONTH.exec(text);
  if (yearAndMonth) return calendarMs(yearAndMonth[1], +yearAndMonth[2], 1);
  const monthAndYear = MONTH_AND_YEAR.exec(text);
  return monthAndYear ? calendarMs(monthAndYear[2], monthOf(monthAndYear[1]) || +monthAndYear[1], 1) : NaN;
}

function clockMs([, hours, minutes, seconds = '0', fraction = '', half]: string[]): number {
  if (+hours > (half ? 12 : 24) || +minutes > 59 || +seconds > 60) return NaN;
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  const ms = hour * HOUR_MS + +minutes * MINUTE_MS + +seconds * 1000 + +fraction.padEnd(3, '0').slice(0, 3);
  return hour === 24 && ms > DAY_MS ? NaN : ms;
}

function numericTime(text: string): WrittenTime {
  const count = Number(text.replace(',', '.'));
  // Spreadsheets count days; these are the years 1954 to 2119.
  if (count >= 20_000 && count < 80_000) {
    return { ms: SPREADSHEET_EPOCH_MS + Math.round((count * DAY_MS) / 1000) * 1000, isZoned: false };
  }
  return { ms: epochMs(count), isZoned: true };
}

/** Reads a date with an optional time and offset, or a count since 1970. `ms` is NaN if it is neither. */
export function parseTime(written: string, order: DateOrder): WrittenTime {
  if (written.length > MAX_LENGTH) return { ms: NaN, isZoned: false };
  const text = withoutAccents(written.toLowerCase()).replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const eastAsian = EAST_ASIAN.exec(text);
  if (eastAsian) {
    const [, year, month, day, hours = '0', minutes = '0', seconds] = eastAsian;
    const dayMs = calendarMs(+year < 200 ? String(+year + 1911) : year, +month, +day);
    return { ms: dayMs + clockMs(['', hours, minutes, seconds]), isZoned: false };
  }
  const yearLast = COMPACT_YEAR_LAST.exec(text);
  if (yearLast) {
    const [, first, second, year, hours, minutes, seconds] = yearLast;
    const dayMs = dateMs(`${first}.${second}.${year}`, order);
    return { ms: dayMs + clockMs(['', hours, minutes, seconds]), isZoned: false };
  }
  const compact = COMPACT.exec(text);
  if (compact) {
    const [, year, month, day, hours = '0', minutes = '0', seconds, utc] = compact;
    return {
      ms: calendarMs(year, +month, +day) + clockMs(['', hours, minutes, seconds]),
      isZoned: Boolean(utc),
    };
  }
  if (/^\d+([.,]\d+)?$/.test(text)) return numericTime(text);

  const clock = CLOCK.exec(text);
  if (!clock) return { ms: dateMs(text, order), isZoned: false };
  const date = `${text.slice(0, clock.index).replace(/,$| at$/, '')} ${text.slice(clock.index + clock[0].length).trim()}`;
  const [utc, sign, hours = '0', minutes = '0'] = clock.slice(6);
  const offsetMs =
    +hours > 23 || +minutes > 59 ? NaN : (sign === '-' ? -1 : 1) * (+hours * HOUR_MS + +minutes * MINUTE_MS);
  return { ms: dateMs(date.trim(), order) + clockMs(clock) - offsetMs, isZoned: Boolean(utc || sign) };
}

/** Whether the text has a date such as 03/04/2020, whose reading depends on the order. */
export function dependsOnOrder(text: string): boolean {
  return /(^|\s)\d{1,2}[-/.] ?\d{1,2}[-/.] ?\d\d/.test(text) || COMPACT_YEAR_LAST.test(text);
}
