import { concatenate, type ItemLists, listCount, sharedArray } from '@portent/domain';

export const ENTRIES_PER_PART = 2 ** 22;
export const BASKETS_PER_BATCH = 2 ** 16;

/** Copies batches straight into the shared memory of a part, whose untouched pages cost nothing. */
export class PartGatherer {
  #items: Int32Array = new Int32Array(0);
  #ends: Int32Array[] = [];
  entries = 0;

  add(batch: ItemLists): void {
    if (listCount(batch) === 0) return;
    const offset = this.entries;
    this.entries += batch.items.length;
    if (this.entries > this.#items.length) {
      const grown = sharedArray(Int32Array, this.entries + ENTRIES_PER_PART + ENTRIES_PER_PART / 4);
      grown.set(this.#items.subarray(0, offset));
      this.#items = grown;
    }
    this.#items.set(batch.items, offset);
    this.#ends.push(batch.starts.subarray(1).map((end) => offset + end));
  }

  /** What has been added since the last call, if anything. */
  take(): ItemLists | undefined {
    if (this.#ends.length === 0) return undefined;
    const part = {
      starts: concatenate(Int32Array, [[0], ...this.#ends]),
      items: this.#items.subarray(0, this.entries),
    };
    [this.#items, this.#ends, this.entries] = [new Int32Array(0), [], 0];
    return part;
  }
}
