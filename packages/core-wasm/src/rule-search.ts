import type { Arena } from './arena.ts';
import { type Condition, putConditions, widthOf } from './binned.ts';
import type { Boosting } from './boosting.ts';
import type { Address } from './exports.ts';

export interface FeatureShape {
  bins: number;
  isCategorical: boolean;
}

/** Some of the sampled rows: those from `start` up to `end` in the search's own order. */
export interface Members {
  start: number;
  end: number;
}

export interface Split {
  sides: [Condition, Condition];
  /** What each side would gain as a rule. */
  gains: [number, number];
}

const SPLIT_FIELDS = 5;

/** A sample of the training rows, and numbered histograms of their gradients. */
export class RuleSearch {
  readonly #arena: Arena;
  readonly #address: Address;
  readonly #members: Address;
  readonly #histograms: Address[];
  readonly #isAllowed: Address;
  readonly #split: Address;

  constructor(
    boosting: Boosting,
    readonly shapes: FeatureShape[],
    capacity: number,
    histograms: number,
  ) {
    const { arena } = boosting;
    this.#arena = arena;
    const binStarts = new Int32Array(shapes.length + 1);
    shapes.forEach((shape, feature) => {
      binStarts[feature + 1] = binStarts[feature] + shape.bins + 1;
    });
    const isCategorical = Uint8Array.from(shapes, (shape) => Number(shape.isCategorical));
    this.#address = arena.kernels.startRuleSearch(
      boosting.address,
      capacity,
      arena.put(binStarts),
      arena.put(isCategorical),
    );
    this.#members = arena.reserve(Int32Array, capacity);
    const floats = binStarts[shapes.length] * 2 * widthOf(boosting.data.classes);
    this.#histograms = Array.from({ length: histograms }, () => arena.reserve(Float32Array, floats));
    this.#isAllowed = arena.reserve(Uint8Array, shapes.length);
    this.#split = arena.reserve(Float64Array, SPLIT_FIELDS);
  }

  /** Draws every row with chance `floor`, and about `focus` more among those that are predicted worst. */
  draw(floor: number, focus: number, seed: number): Members {
    return {
      start: 0,
      end: this.#arena.kernels.drawSample(this.#address, floor, focus, seed, this.#members),
    };
  }

  fill(histogram: number, members: Members): void {
    this.#arena.kernels.fillHistogram(
      this.#address,
      this.#addressOf(members),
      members.end - members.start,
      this.#histograms[histogram],
    );
  }

  subtract(histogram: number, part: number): void {
    this.#arena.kernels.subtractHistogram(this.#address, this.#histograms[histogram], this.#histograms[part]);
  }

  /** Splits the rows into those that meet `condition` and the rest. */
  partition(members: Members, condition: Condition): [Members, Members] {
    const { kernels } = this.#arena;
    const { start, end } = members;
    const marked = kernels.mark();
    const middle =
      start +
      kernels.partitionMembers(
        this.#address,
        this.#addressOf(members),
        end - start,
        putConditions(this.#arena, [condition]),
      );
    kernels.release(marked);
    return [
      { start, end: middle },
      { start: middle, end },
    ];
  }

  bestSplit(histogram: number, isAllowed: Uint8Array, ridge: number): Split | undefined {
    this.#arena.view(Uint8Array, this.#isAllowed, isAllowed.length).set(isAllowed);
    this.#arena.kernels.findSplit(
      this.#address,
      this.#histograms[histogram],
      this.#isAllowed,
      ridge,
      this.#split,
    );
    const [feature, bin, gain, firstGain, secondGain] = this.#arena.view(
      Float64Array,
      this.#split,
      SPLIT_FIELDS,
    );
    if (gain === 0) return undefined;
    const { bins, isCategorical } = this.shapes[feature];
    const sides: Split['sides'] =
      isCategorical && bins > 2
        ? [
            { feature, low: bin, high: bin },
            { feature, low: 0, high: bins - 1, except: bin },
          ]
        : [
            { feature, low: 0, high: bin },
            { feature, low: bin + 1, high: bins - 1 },
          ];
    return { sides, gains: [firstGain, secondGain] };
  }

  #addressOf(members: Members): Address {
    return this.#members + members.start * Int32Array.BYTES_PER_ELEMENT;
  }
}
