import { Arena } from './arena.ts';
import { dictionaryTexts } from './dictionary-texts.ts';
import type { Address } from './exports.ts';

/** In place of a row's width: a quote opens in the row and never closes. */
export const UNCLOSED_QUOTE = -1;
export const MAX_ROW_BYTES = 2 ** 22;

const BUFFER_BYTES = 2 * MAX_ROW_BYTES;
/** Few enough that a batch's cells stay in the cache while its columns are read. */
const BATCH_CELLS = 2 ** 16;
/** The size of the kernel's Cell in 32-bit words: an address and a length. */
const CELL_WORDS = 2;
/** The indexes of the first three 32-bit fields of the kernel's scanner. */
const POSITION = 0;
const LINE = 1;
const IS_LAST = 2;

/**
 * Reads delimited UTF-8 text a batch of rows at a time: `feed` it bytes, then `scan` until that returns 0.
 * The arrays that it returns are valid until its next call.
 */
export class DelimitedScanner {
  readonly #arena = new Arena();
  readonly #address: Address;
  readonly #text: Address;
  readonly #cells: Address;
  readonly #lines: Address;
  readonly #widths: Address;
  readonly #values: Address;
  readonly #flags: Address;
  readonly #dictionaries = new Map<number, Address>();
  #memory = Buffer.alloc(0);
  #words = new Uint32Array(0);
  #end = 0;
  #rows = 0;

  constructor(
    delimiter: string,
    readonly columns: number,
  ) {
    const arena = this.#arena;
    const maxRows = Math.max(64, Math.floor(BATCH_CELLS / columns));
    this.#text = arena.reserve(Uint8Array, BUFFER_BYTES);
    this.#cells = arena.reserve(Int32Array, maxRows * columns * CELL_WORDS);
    this.#lines = arena.reserve(Int32Array, maxRows);
    this.#widths = arena.reserve(Int32Array, maxRows);
    this.#values = arena.reserve(Float64Array, maxRows);
    this.#flags = arena.reserve(Uint8Array, maxRows);
    this.#address = arena.kernels.createScanner(
      this.#text,
      delimiter.charCodeAt(0),
      columns,
      maxRows,
      MAX_ROW_BYTES,
      this.#cells,
      this.#lines,
      this.#widths,
    );
    this.#state()[LINE] = 1;
  }

  /** The line on which the next row begins. */
  get line(): number {
    return this.#state()[LINE];
  }

  /** Bytes fed that are not yet part of a whole row. Feed no more once they exceed MAX_ROW_BYTES. */
  get pendingBytes(): number {
    return this.#end - this.#state()[POSITION];
  }

  /** Takes at most MAX_ROW_BYTES. `isLast` ends the final row even without a line end. */
  feed(bytes: Uint8Array, isLast: boolean): void {
    const state = this.#state();
    const text = this.#arena.view(Uint8Array, this.#text, BUFFER_BYTES);
    text.copyWithin(0, state[POSITION], this.#end);
    this.#end -= state[POSITION];
    text.set(bytes, this.#end);
    this.#end += bytes.length;
    state[POSITION] = 0;
    state[IS_LAST] = Number(isLast);
  }

  /** Moves on to the next batch and returns its number of rows. */
  scan(): number {
    this.#rows = this.#arena.kernels.scanRows(this.#address, this.#end);
    return this.#rows;
  }

  lines(): Int32Array {
    return this.#arena.view(Int32Array, this.#lines, this.#rows);
  }

  /** Each row's number of cells, less any empty ones beyond `columns`. */
  widths(): Int32Array {
    return this.#arena.view(Int32Array, this.#widths, this.#rows);
  }

  text(row: number, column: number): string {
    return this.#textAt(this.#cells / 4 + (row * this.columns + column) * CELL_WORDS);
  }

  /** NaN for any cell but digits with an optional minus and `decimalMark`. */
  numbers(column: number, decimalMark: string): Float64Array {
    this.#arena.kernels.readNumbers(
      this.#address,
      column,
      this.#rows,
      decimalMark.charCodeAt(0),
      this.#values,
    );
    return this.#arena.view(Float64Array, this.#values, this.#rows);
  }

  /** NaN for any cell but an ISO date and time. One without a zone is read as UTC. */
  isoTimes(column: number): { timesMs: Float64Array; isZoned: Uint8Array } {
    this.#arena.kernels.readIsoTimes(this.#address, column, this.#rows, this.#values, this.#flags);
    return {
      timesMs: this.#arena.view(Float64Array, this.#values, this.#rows),
      isZoned: this.#arena.view(Uint8Array, this.#flags, this.#rows),
    };
  }

  /** Each cell's index among the column's distinct texts, which count on from batch to batch. */
  codes(column: number): Int32Array {
    const { kernels } = this.#arena;
    const dictionary = this.#dictionaries.get(column) ?? kernels.createDictionary();
    this.#dictionaries.set(column, dictionary);
    kernels.readCodes(this.#address, column, this.#rows, dictionary, this.#values);
    return this.#arena.view(Int32Array, this.#values, this.#rows);
  }

  /** The texts behind a column's codes, from code `first` on. */
  distinctTexts(column: number, first: number): string[] {
    const dictionary = this.#dictionaries.get(column);
    return dictionary === undefined ? [] : dictionaryTexts(this.#arena, dictionary, first);
  }

  #state(): Int32Array {
    return this.#arena.view(Int32Array, this.#address, IS_LAST + 1);
  }

  #textAt(word: number): string {
    // A view is emptied when the memory grows.
    if (this.#words.length === 0) {
      const { buffer } = this.#arena.view(Uint8Array, 0, 0);
      this.#memory = Buffer.from(buffer);
      this.#words = new Uint32Array(buffer);
    }
    const start = this.#words[word];
    return this.#memory.toString('utf8', start, start + this.#words[word + 1]);
  }
}
