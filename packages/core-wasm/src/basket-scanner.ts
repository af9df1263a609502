import type { ItemLists } from '@portent/domain';
import { Arena } from './arena.ts';
import { dictionaryTexts } from './dictionary-texts.ts';

/**
 * Reads text with one basket a line. Items are numbered as they first appear, and keep their numbers across calls.
 */
export class BasketScanner {
  readonly #arena = new Arena();
  readonly #dictionary = this.#arena.kernels.createDictionary();
  readonly #recent = this.#arena.kernels.createRecentItems();
  /** The dictionary allocates as it grows, so nothing can be released. The buffers are kept and used again. */
  #buffers = { bytes: -1, text: 0, starts: 0, items: 0, lastPlaces: 0, places: 0 };

  constructor(readonly delimiter: string) {}

  /** `lines` must hold whole lines. The returned items are valid until the next call of any method. */
  scan(lines: Uint8Array): ItemLists {
    const arena = this.#arena;
    const tokens = Math.ceil(lines.length / 2) + 2;
    if (lines.length > this.#buffers.bytes) {
      const text = arena.reserve(Uint8Array, 2 * lines.length + 1);
      const starts = arena.reserve(Int32Array, 2 * tokens);
      const items = arena.reserve(Int32Array, 2 * tokens);
      this.#buffers = { ...this.#buffers, bytes: 2 * lines.length, text, starts, items };
    }
    const known = arena.view(Int32Array, this.#dictionary, 1)[0];
    if (known + tokens > this.#buffers.places) {
      const places = 2 * (known + tokens);
      this.#buffers = { ...this.#buffers, places, lastPlaces: arena.reserve(Int32Array, places) };
    }
    const { text, starts, items, lastPlaces } = this.#buffers;
    arena.view(Int32Array, lastPlaces, known).fill(0);
    const view = arena.view(Uint8Array, text, lines.length + 1);
    view.set(lines);
    view[lines.length] = 0x0a;
    const rows = arena.kernels.scanBaskets(
      text,
      view.length,
      this.delimiter.charCodeAt(0),
      this.#dictionary,
      this.#recent,
      starts,
      items,
      lastPlaces,
    );
    const rowStarts = arena.take(Int32Array, starts, rows + 1);
    return { starts: rowStarts, items: arena.view(Int32Array, items, rowStarts[rows]) };
  }

  /** The items' texts, from code `first` on. */
  texts(first: number): string[] {
    return dictionaryTexts(this.#arena, this.#dictionary, first);
  }
}
