import { Batch } from '../table/batch.ts';

/** Ids do not tell reports apart if this share of the rows, and more than a few, reuse one at another time. */
const MAX_REUSED_SHARE = 0.05;
const FEW_REUSES = 3;

/** Drops the rows that repeat a report, over all files of an input. */
export class RepeatedReports {
  /** The time of the first row of each id in the earlier files, and in the one that is being read. */
  readonly #earlier = new Map<string, number>();
  #current = new Map<string, number>();
  #earlierReuses = 0;
  #reuses = 0;
  /** The first row that reused an id. */
  example = '';

  /** With `byTimeToo`, a repeat must have the first row's time as well as its id. */
  constructor(
    readonly hasSeveralFiles: boolean,
    readonly byTimeToo: boolean,
  ) {}

  /** Whether the ids seem to start again, as they do in exports that number each year or file anew. */
  areReused(rows: number): boolean {
    return this.#earlierReuses > Math.max(FEW_REUSES, MAX_REUSED_SHARE * rows);
  }

  endFile(): void {
    for (const [id, timeMs] of this.#current) this.#earlier.set(id, timeMs);
    this.#earlierReuses += this.#reuses;
    this.#current = new Map();
    this.#reuses = 0;
  }

  /** Starts a pass over a file. */
  dropper(column: number): (batch: Batch, timesMs: Float64Array) => void {
    this.#current = new Map();
    this.#reuses = 0;
    // By the code of the id, so that a single file needs no text for each row.
    let firstTimes = new Float64Array(0);
    return (batch, timesMs) => {
      const codes = batch.cells.codes(column).slice();
      const needed = codes.reduce((most, code) => Math.max(most, code + 1), 0);
      if (needed > firstTimes.length) {
        const grown = new Float64Array(2 * needed).fill(NaN);
        grown.set(firstTimes);
        firstTimes = grown;
      }
      for (let row = 0; row < batch.rows; row++) {
        if (batch.isDropped[row]) continue;
        let firstMs = firstTimes[codes[row]];
        if (Number.isNaN(firstMs)) {
          firstMs = this.hasSeveralFiles ? this.#meet(batch.text(row, column), timesMs[row]) : NaN;
          firstTimes[codes[row]] = Number.isNaN(firstMs) ? timesMs[row] : firstMs;
        }
        if (Number.isNaN(firstMs) || batch.isMissing(row, column)) continue;
        const isReuse = firstMs !== timesMs[row];
        if (isReuse) this.example ||= batch.locate(row, column);
        this.#reuses += Number(isReuse);
        if (!isReuse || !this.byTimeToo) batch.omit(row, 'a report that is listed twice', column);
      }
    };
  }

  /** The time at which an earlier file had the id, or NaN if it is new. */
  #meet(id: string, timeMs: number): number {
    const earlierMs = this.#earlier.get(id);
    if (earlierMs === undefined) this.#current.set(id, timeMs);
    return earlierMs ?? NaN;
  }
}
