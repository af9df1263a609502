import type { Arena } from './arena.ts';
import {
  type BinnedRule,
  type BinnedTable,
  type Condition,
  putConditions,
  putRules,
  putTable,
  widthOf,
} from './binned.ts';
import type { Address } from './exports.ts';

export interface LabelledTable extends BinnedTable {
  labels: Uint16Array;
  classes: number;
  /** Per row and class: the probabilities that rules are to correct. Without them, all classes start equally likely. */
  prior?: Float32Array;
}

/** Sums over the rows that a rule covers, one a class. */
export interface CoverSums {
  count: number;
  gradients: number[];
  hessians: number[];
}

/** The training rows' current probabilities, which rules are weighed against and then added to. */
export class Boosting {
  readonly address: Address;
  readonly #table: Address;
  readonly #cover: Address;
  readonly #sums: Address;
  readonly #factors: Address;
  #covered = 0;

  constructor(
    readonly arena: Arena,
    readonly data: LabelledTable,
  ) {
    const width = widthOf(data.classes);
    this.#table = putTable(arena, data);
    this.address = arena.kernels.startBoosting(this.#table, arena.put(data.labels), data.classes, width);
    if (data.prior) arena.kernels.setProbabilities(this.address, arena.put(data.prior));
    this.#cover = arena.reserve(Int32Array, data.rows + 4);
    this.#sums = arena.reserve(Float64Array, 2 * width);
    this.#factors = arena.put(new Float32Array(width));
  }

  /** Selects the rows that meet all `conditions`, and sums their gradients of the log loss. */
  cover(conditions: Condition[]): CoverSums {
    const { kernels } = this.arena;
    const { rows, classes } = this.data;
    const marked = kernels.mark();
    this.#covered = kernels.coverRows(
      this.#table,
      putConditions(this.arena, conditions),
      conditions.length,
      0,
      rows,
      this.#cover,
    );
    kernels.release(marked);
    kernels.sumGradients(this.address, this.#cover, this.#covered, this.#sums);
    const width = widthOf(classes);
    const sums = [...this.arena.view(Float64Array, this.#sums, 2 * width)];
    return {
      count: this.#covered,
      gradients: sums.slice(0, classes),
      hessians: sums.slice(width, width + classes),
    };
  }

  /** The rows that `cover` last selected, ascending. The view lasts until something is allocated. */
  coveredRows(): Int32Array {
    return this.arena.view(Int32Array, this.#cover, this.#covered);
  }

  /** Adds `weights` to the log-odds of the rows that `cover` last selected. */
  add(weights: number[]): void {
    this.arena.view(Float32Array, this.#factors, weights.length).set(weights.map(Math.exp));
    this.arena.kernels.scaleOdds(this.address, this.#cover, this.#covered, this.#factors);
  }

  /** Moves the weights of these rules, which have all been added, towards those of ridge logistic regression. */
  refit(rules: BinnedRule[], ridge: number, passes: number): void {
    const { arena } = this;
    const marked = arena.kernels.mark();
    const [conditions, starts, weights, count, classes, width] = putRules(arena, rules, this.data.classes);
    arena.kernels.refitRules(this.address, conditions, starts, weights, count, ridge, passes);
    const fitted = arena.view(Float32Array, weights, count * width);
    for (const [index, rule] of rules.entries()) {
      for (let label = 0; label < classes; label++) rule.weights[label] = fitted[index * width + label];
    }
    arena.kernels.release(marked);
  }
}
