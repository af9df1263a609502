import { grouped, HOUR_MS, MINUTE_MS, PortentError } from '@portent/domain';
import type { Cells } from '../table/cells.ts';
import { type TypedColumn, type TypedRows, valueAt, valueText, WallTime } from './typed-table.ts';

/** The most that a Map holds. */
const MAX_DISTINCT = 2 ** 24;
const PLAIN_NUMBER = { point: /^-?\d{1,15}(\.\d+)?$/, comma: /^-?\d{1,15}(,\d+)?$/ };
const ISO_TIME =
  /^([12]\d{3})-(0[1-9]|1[0-2])-(\d\d)[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(Z|([+-])([01]\d):([0-5]\d))?$/;
const NO_TIME = { ms: NaN, isZoned: false };

function isoTime(text: string): { ms: number; isZoned: boolean } {
  const found = ISO_TIME.exec(text);
  if (!found) return NO_TIME;
  const [, year, month, day, hours, minutes, seconds = '0', fraction, zone, sign, zoneHours, zoneMinutes] =
    found;
  const dayMs = Date.UTC(+year, +month - 1, +day);
  if (+day < 1 || (+day > 28 && dayMs >= Date.UTC(+year, +month))) return NO_TIME;
  const fractionMs = fraction ? +fraction.padEnd(3, '0').slice(0, 3) : 0;
  const clockMs = +hours * HOUR_MS + +minutes * MINUTE_MS + +seconds * 1000 + fractionMs;
  const offsetMs = sign ? (sign === '-' ? -1 : 1) * (+zoneHours * HOUR_MS + +zoneMinutes * MINUTE_MS) : 0;
  return { ms: dayMs + clockMs - offsetMs, isZoned: Boolean(zone) };
}

/** The distinct texts of one column, in the order met. */
export class DistinctTexts {
  readonly texts: string[] = [];
  readonly #byText = new Map<string, number>();
  readonly #byNumber = new Map<number, number>();

  constructor(readonly source: string) {}

  codeOf(value: unknown): number {
    if (typeof value !== 'number') return this.#codeOfText(valueText(value));
    let code = this.#byNumber.get(value);
    if (code === undefined) {
      code = this.#codeOfText(valueText(value));
      this.#byNumber.set(value, code);
    }
    return code;
  }

  #codeOfText(text: string): number {
    const known = this.#byText.get(text);
    if (known !== undefined) return known;
    if (this.texts.length === MAX_DISTINCT)
      throw new PortentError(
        'limit',
        `${this.source} has a column over the limit of ${grouped(MAX_DISTINCT)} different values. Save it as CSV.`,
      );
    this.#byText.set(text, this.texts.length);
    return this.texts.push(text) - 1;
  }
}

/** Typed rows for the table reader. Numbers and times reach it as they are, without becoming text. */
export class TypedCells implements Cells {
  readonly rows: number;
  readonly #typed: TypedRows;
  readonly #widths: Int32Array;
  readonly #distinct: (column: number) => DistinctTexts;
  readonly #columns: TypedColumn[] = [];

  constructor(typed: TypedRows, leastWidth: number, distinct: (column: number) => DistinctTexts) {
    this.rows = typed.lines.length;
    this.#typed = typed;
    this.#widths = typed.widths.map((width) => Math.max(width, leastWidth));
    this.#distinct = distinct;
  }

  lines(): Int32Array {
    return this.#typed.lines;
  }

  widths(): Int32Array {
    return this.#widths;
  }

  text(row: number, index: number): string {
    return valueText(valueAt(this.#column(index), row));
  }

  numbers(index: number, decimalMark: string): Float64Array {
    const column = this.#column(index);
    if (column.kind === 'numbers') return column.values;
    const numbers = new Float64Array(this.rows).fill(NaN);
    if (column.kind === 'times') return numbers;
    const plain = decimalMark === '.' ? PLAIN_NUMBER.point : PLAIN_NUMBER.comma;
    let lastText = '';
    let last = NaN;
    for (let row = 0; row < this.rows; row++) {
      const value = valueAt(column, row);
      if (typeof value === 'number' && Number.isFinite(value)) numbers[row] = value;
      if (typeof value !== 'string') continue;
      if (value !== lastText) last = plain.test(value) ? Number(value.replace(',', '.')) : NaN;
      lastText = value;
      numbers[row] = last;
    }
    return numbers;
  }

  isoTimes(index: number): { timesMs: Float64Array; isZoned: Uint8Array } {
    const column = this.#column(index);
    const isZoned = new Uint8Array(this.rows);
    if (column.kind === 'times')
      return { timesMs: column.values, isZoned: isZoned.fill(Number(column.isZoned)) };
    const timesMs = new Float64Array(this.rows).fill(NaN);
    let lastText = '';
    let last = NO_TIME;
    for (let row = 0; row < this.rows; row++) {
      const value = valueAt(column, row);
      if (value instanceof WallTime) timesMs[row] = value.ms;
      if (typeof value !== 'string') continue;
      if (value !== lastText) last = isoTime(value);
      lastText = value;
      timesMs[row] = last.ms;
      isZoned[row] = Number(last.isZoned);
    }
    return { timesMs, isZoned };
  }

  codes(index: number): Int32Array {
    const column = this.#column(index);
    const distinct = this.#distinct(index);
    const codes = new Int32Array(this.rows);
    if (column.kind === 'coded' && column.texts.length <= this.rows) {
      const known = new Int32Array(column.texts.length).fill(-1);
      for (let row = 0; row < this.rows; row++) {
        const own = column.values[row];
        if (known[own] < 0) known[own] = distinct.codeOf(column.texts[own]);
        codes[row] = known[own];
      }
      return codes;
    }
    for (let row = 0; row < this.rows; row++) codes[row] = distinct.codeOf(valueAt(column, row));
    return codes;
  }

  distinctTexts(index: number, first: number): string[] {
    return this.#distinct(index).texts.slice(first);
  }

  #column(index: number): TypedColumn {
    return (this.#columns[index] ??= this.#typed.column(index));
  }
}
