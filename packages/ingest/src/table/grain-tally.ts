import { DAY_MS, HOUR_MS, type TimeGrain } from '@portent/domain';

/** With fewer times than this, that all are round may be chance. */
const LEAST_TIMES = 5;

/** Finds how coarse some times are, from their values as written. */
export class GrainTally {
  #count = 0;
  #onHours = true;
  #onDays = true;
  #onMonths = true;
  #firstMs = NaN;
  #varies = false;

  add(wallMs: number): void {
    if (!this.#onHours) return;
    if (this.#count++ === 0) this.#firstMs = wallMs;
    this.#varies ||= wallMs !== this.#firstMs;
    this.#onHours = wallMs % HOUR_MS === 0;
    this.#onDays &&= wallMs % DAY_MS === 0;
    this.#onMonths &&= this.#onDays && new Date(wallMs).getUTCDate() === 1;
  }

  absorb(other: GrainTally): void {
    if (other.#count === 0) return;
    if (this.#count === 0) this.#firstMs = other.#firstMs;
    this.#varies ||= other.#varies || other.#firstMs !== this.#firstMs;
    this.#count += other.#count;
    this.#onHours &&= other.#onHours;
    this.#onDays &&= other.#onDays;
    this.#onMonths &&= other.#onMonths;
  }

  grain(): TimeGrain {
    if (this.#count < LEAST_TIMES || !this.#onHours) return 'exact';
    if (this.#onMonths && this.#varies) return 'month';
    return this.#onDays ? 'day' : 'hour';
  }
}
