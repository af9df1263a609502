// A set of weighted rules that grows by the rule that promises most, and has all its weights refitted as it does.
import {
  type Arena,
  type BinnedRule,
  Boosting,
  type Condition,
  type CoverSums,
  type FeatureShape,
  type LabelledTable,
  RuleSearch,
} from '@portent/core-wasm';
import { type Random, sampleIndexes } from '@portent/domain';
import { type Candidate, growCandidates, keyOf } from '../../boosting/candidates.ts';

/** How boldly rules are chosen and weighted. */
export interface Style {
  maxLength: number;
  /** The penalty on the squared weights. */
  ridge: number;
  /** Each condition after the first must make up for this factor on a rule's gain. */
  lengthFactor: number;
  /** A rule covers at least this many rows. */
  minCount: number;
}

/** The first rules are those that people read, so each is the best of several searches, one of them over all features. */
const CAREFUL_RULES = 10;
const CAREFUL_SEARCHES = 3;
/** Other searches see a sample of the rows, and each of their splits a share of the features, so that rules vary. */
const SAMPLE_SHARE = 0.4;
const MAX_SAMPLE_ROWS = 4000;
const FEATURE_SHARE = 0.3;
/** Of a sample, the part drawn evenly. The rest goes to the rows that are predicted worst. */
const EVEN_SHARE = 0.25;
/** The search has room for this many samples' rows, which the search over all features nearly fills. */
const CAPACITY = 3;
const CANDIDATES_PER_SEARCH = 4;
/** A large model takes several rules from one search: one for each so many that it has, up to a limit. */
const RULES_PER_EXTRA = 25;
const MAX_RULES_PER_SEARCH = 4;
/** A rule must promise at least this fall in the penalised loss. */
const MIN_GAIN = 0.02;
/** A condition and its opposite gain alike. This favours the one that covers fewer rows, which says more. */
const TIE_BREAK = 0.001;
const MAX_IDLE_SEARCHES = 10;
/** All weights are refitted whenever the model has grown by this factor. */
const REFIT_GROWTH = 1.1;
const REFIT_PASSES = 2;
const INTERCEPT_PASSES = 8;

export class GrowingModel {
  /** The first has no conditions, and is the intercept. The others are in the order in which they were chosen. */
  readonly rules: BinnedRule[];
  readonly boosting: Boosting;
  readonly #search: RuleSearch;
  readonly #sampleRows: number;
  /** The conditions that have been taken or turned down for good, and the sets of rows that rules cover. */
  readonly #seen = new Set<string>();
  #refittedSize = 0;
  #idleSearches = 0;

  constructor(
    arena: Arena,
    readonly data: LabelledTable,
    readonly shapes: FeatureShape[],
    readonly style: Style,
    readonly random: Random,
  ) {
    this.boosting = new Boosting(arena, data);
    this.#sampleRows = Math.min(MAX_SAMPLE_ROWS, Math.ceil(SAMPLE_SHARE * data.rows));
    this.#search = new RuleSearch(
      this.boosting,
      shapes,
      Math.min(data.rows, CAPACITY * this.#sampleRows),
      style.maxLength + 1,
    );
    this.rules = [{ conditions: [], weights: new Array<number>(data.classes).fill(0) }];
    this.boosting.refit(this.rules, style.ridge, INTERCEPT_PASSES);
  }

  get size(): number {
    return this.rules.length - 1;
  }

  /** Whether no further rule is worth adding. */
  get isComplete(): boolean {
    return this.#idleSearches >= MAX_IDLE_SEARCHES;
  }

  /** Adds rules until there are `size` of them or it is complete, and leaves the weights fitted. */
  growTo(size: number): void {
    while (this.size < size && !this.isComplete) {
      this.#idleSearches++;
      const all = this.boosting.cover([]);
      const wanted = Math.min(
        size - this.size,
        MAX_RULES_PER_SEARCH,
        Math.max(1, Math.floor(this.size / RULES_PER_EXTRA)),
      );
      const best = this.#candidates(Math.max(CANDIDATES_PER_SEARCH, 2 * wanted))
        .map(({ conditions }) => this.#weighed(conditions, all))
        .sort((a, b) => b.gain - a.gain);
      for (const { conditions } of best.slice(0, wanted))
        this.#add(this.#shortened(this.#weighed(conditions, all), all));
      if (this.size >= REFIT_GROWTH * this.#refittedSize) this.#refit();
    }
    this.#refit();
  }

  #refit(): void {
    if (this.size > this.#refittedSize) this.boosting.refit(this.rules, this.style.ridge, REFIT_PASSES);
    this.#refittedSize = this.size;
  }

  #candidates(perSearch: number): Candidate[] {
    const { rows } = this.data;
    const { maxLength, ridge, lengthFactor } = this.style;
    const features = this.shapes.length;
    const isCareful = this.size < CAREFUL_RULES;
    const isAllowed = new Uint8Array(features);
    const someFeatures = (): Uint8Array => {
      isAllowed.fill(0);
      for (const feature of sampleIndexes(
        features,
        Math.max(2, Math.ceil(FEATURE_SHARE * features)),
        this.random,
      ))
        isAllowed[feature] = 1;
      return isAllowed;
    };
    return Array.from({ length: isCareful ? CAREFUL_SEARCHES : 1 }, (_, index) => {
      const isWhole = isCareful && index === 0;
      const seed = this.random() * 2 ** 32;
      const sample = isWhole
        ? this.#search.draw(Math.min(1, ((CAPACITY - 0.25) * this.#sampleRows) / rows), 0, seed)
        : this.#search.draw(
            (EVEN_SHARE * this.#sampleRows) / rows,
            (1 - EVEN_SHARE) * this.#sampleRows,
            seed,
          );
      const allowFeatures = isWhole ? (): Uint8Array => isAllowed.fill(1) : someFeatures;
      return growCandidates({ search: this.#search, maxLength, ridge, allowFeatures }, sample)
        .map(({ conditions, gain }) => ({ conditions, gain: gain * lengthFactor ** conditions.length }))
        .sort((a, b) => b.gain - a.gain)
        .filter(({ conditions }) => !this.#seen.has(keyOf(conditions)))
        .slice(0, perSearch);
    }).flat();
  }

  /** What a Newton step on the rule promises, if the intercept moves along. `all` has the sums of all rows. */
  #weighed(conditions: Condition[], all: CoverSums): Candidate {
    const { ridge, lengthFactor, minCount } = this.style;
    const { count, gradients, hessians } = this.boosting.cover(conditions);
    if (count < minCount || count === all.count) return { conditions, gain: 0 };
    let gain = 0;
    for (const [label, hessian] of hessians.entries()) {
      const share = Math.min(1, hessian / all.hessians[label] || 0);
      gain += (gradients[label] - share * all.gradients[label]) ** 2 / (hessian * (1 - share) + ridge / 2);
    }
    const narrowness = 1 - (TIE_BREAK * count) / all.count;
    return { conditions, gain: gain * narrowness * lengthFactor ** (conditions.length - 1) };
  }

  /** Drops one condition after another, for as long as the rule is as good without it. */
  #shortened(candidate: Candidate, all: CoverSums): Candidate {
    if (candidate.conditions.length === 1) return candidate;
    for (const dropped of candidate.conditions) {
      const conditions = candidate.conditions.filter((condition) => condition !== dropped);
      if (this.#seen.has(keyOf(conditions))) continue;
      const shorter = this.#weighed(conditions, all);
      if (shorter.gain >= candidate.gain) return this.#shortened(shorter, all);
    }
    return candidate;
  }

  /** A rule that covers the same rows as another, or just those that it leaves out, would say nothing new. */
  #isRepeat(conditions: Condition[]): boolean {
    const { rows } = this.data;
    const { count } = this.boosting.cover(conditions);
    const covered = this.boosting.coveredRows();
    let total = 0;
    let squares = 0;
    for (let at = 0; at < count; at++) {
      total += covered[at];
      squares += covered[at] * covered[at];
    }
    const others = `${rows - count} ${(rows * (rows - 1)) / 2 - total} ${(rows * (rows - 1) * (2 * rows - 1)) / 6 - squares}`;
    const own = `${count} ${total} ${squares}`;
    const isKnown = this.#seen.has(own) || this.#seen.has(others);
    this.#seen.add(own);
    return isKnown;
  }

  #add({ conditions, gain }: Candidate): void {
    if (gain < MIN_GAIN || this.#seen.has(keyOf(conditions))) return;
    this.#seen.add(keyOf(conditions));
    if (this.#isRepeat(conditions)) return;
    const rule = { conditions, weights: new Array<number>(this.data.classes).fill(0) };
    this.rules.push(rule);
    this.boosting.refit([rule], this.style.ridge, 1);
    this.#idleSearches = 0;
  }
}
