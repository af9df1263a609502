// A workbook stores a time as a count of days. Only the cell's number format tells it from a number.
import { DAY_MS, HOUR_MS } from '@portent/domain';
import { decode } from 'saxen';
import { WallTime } from '../typed-table.ts';
import type { Parts } from './parts.ts';

export type NumberKind = 'number' | 'date' | 'clock' | 'duration';

const DAY_ZERO_MS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
/** The 1900 system counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;

/** The formats that ECMA-376 numbers without spelling them out in the file, East Asian and Thai ones included. */
function builtInKind(id: number): NumberKind {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (id === 46 || id === 79) return 'duration';
  if (within(18, 21) || within(45, 47)) return 'clock';
  return within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81) ? 'date' : 'number';
}

function kindOfCode(code: string): NumberKind {
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return 'duration';
  const letters = unquoted.replace(/\[[^[\]]*\]|general|standard|am\/pm/gi, '');
  if (/[yd]/i.test(letters)) return 'date';
  if (/[hs]/i.test(letters)) return 'clock';
  return /m/i.test(letters) ? 'date' : 'number';
}

/** The kind of each cell style, by its index. */
export async function styleKinds(parts: Parts, path: string): Promise<NumberKind[]> {
  const custom = new Map<number, NumberKind>();
  const formats: number[] = [];
  let section = '';
  await parts.visit(path, {
    open(tag, attributes) {
      if (tag === 'numFmts' || tag === 'cellXfs') section = tag;
      if (section === '') return;
      const { numFmtId: id, formatCode: code = '' } = attributes();
      if (tag === 'numFmt') custom.set(Number(id), kindOfCode(decode(code)));
      if (tag === 'xf') formats.push(Number(id));
    },
    close(tag) {
      if (tag === section) section = '';
    },
  });
  return formats.map((id) => custom.get(id) ?? builtInKind(id));
}

function clockText(ms: number): string {
  const hours = String(Math.floor(ms / HOUR_MS)).padStart(2, '0');
  return hours + new Date(ms % HOUR_MS).toISOString().slice(13, 19);
}

/** A number as its format shows it: itself, a date and time, or a time of day. */
export function formatted(days: number, kind: NumberKind, dateSystem: 1900 | 1904): unknown {
  if (kind === 'number' || !Number.isFinite(days * DAY_MS)) return days;
  // A fraction of a day rarely falls on the millisecond that was typed.
  const ms = 10 * Math.round((days * DAY_MS) / 10);
  const isClock = ms < DAY_MS || kind === 'duration' || (kind === 'clock' && ms === DAY_MS);
  if (ms >= 0 && isClock) return clockText(ms);
  if (ms < 0 && kind !== 'date') return days;
  const isEarly = dateSystem === 1900 && days >= 1 && days < FALSE_LEAP_DAY;
  return new WallTime(DAY_ZERO_MS[dateSystem] + ms + (isEarly ? DAY_MS : 0));
}
