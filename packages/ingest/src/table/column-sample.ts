import { isMissing } from './cell-text.ts';
import { parseNumber } from './number-text.ts';
import { isPlausibleTime, parseTime } from './time-text.ts';

/** A column holds times or numbers if this share of its cells does. The rest may be stray words. */
const MOST = 0.8;
/** Times are slow to read, and a few show what a column holds. */
const TIMES_TRIED = 40;

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, 'point')) || !Number.isNaN(parseNumber(cell, 'comma'));
}

/** A written date. A number is none, although it may count seconds or days. */
export function isTime(cell: string): boolean {
  return !isNumber(cell) && couldBeTime(cell);
}

function couldBeTime(cell: string): boolean {
  return isPlausibleTime(parseTime(cell, 'dmy').ms) || isPlausibleTime(parseTime(cell, 'mdy').ms);
}

/** In lower case and without accents, so that "Catégorie" and "categorie" are one word. */
export function plainWord(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replaceAll('ø', 'o')
    .replaceAll('ł', 'l')
    .replaceAll('æ', 'ae');
}

/** A column's name, and what its first rows hold. */
export class ColumnSample {
  /** The plain words of its name: "nbEmptyDocks" has nb, empty and docks. */
  readonly words: string[];
  /** Those that are not missing. */
  readonly cells: string[];
  #numbers: number[] | undefined;
  #distinct: number | undefined;
  #holdsPlainNumbers: boolean | undefined;

  /** `byRow` has a cell for each row of the sample, so that columns can be compared. */
  constructor(
    readonly index: number,
    readonly name: string,
    readonly byRow: string[],
  ) {
    this.words = plainWord(name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).match(/\p{L}+|\p{N}+/gu) ?? [];
    this.cells = byRow.filter((cell) => !isMissing(cell));
  }

  get distinct(): number {
    this.#distinct ??= new Set(this.cells).size;
    return this.#distinct;
  }

  /** Each row's number, or NaN. */
  get numbers(): number[] {
    this.#numbers ??= this.byRow.map((cell) => {
      const value = parseNumber(cell, 'point');
      return Number.isNaN(value) ? parseNumber(cell, 'comma') : value;
    });
    return this.#numbers;
  }

  /** Whether most of its cells are numbers that `accepts` takes. */
  holdsNumbers(accepts: (value: number) => boolean = () => true): boolean {
    const count = this.numbers.filter((value) => !Number.isNaN(value) && accepts(value)).length;
    return count > 0 && count >= MOST * this.cells.length;
  }

  /** Whether nearly all of its rows have only digits, with a point at most. */
  get holdsPlainNumbers(): boolean {
    this.#holdsPlainNumbers ??=
      this.byRow.filter((cell) => /^-?\d+(\.\d+)?$/.test(cell)).length > MOST * this.byRow.length;
    return this.#holdsPlainNumbers;
  }

  /** Whether most of its cells, among some that are spread over the sample, are such. */
  holds(accepts: (cell: string) => boolean): boolean {
    const step = Math.ceil(this.cells.length / TIMES_TRIED);
    const tried = this.cells.filter((_, row) => row % step === 0);
    return tried.length > 0 && tried.filter(accepts).length >= MOST * tried.length;
  }

  holdsWrittenTimes(): boolean {
    return this.holds(isTime);
  }

  /** Written times, or numbers that could count seconds or days. Only its name can tell these from other numbers. */
  couldHoldTimes(): boolean {
    return this.holds(couldBeTime);
  }
}
