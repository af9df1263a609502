import { DAY_MS, TimeZone } from '@portent/domain';
import type { Ledger } from '../ledger.ts';

/** Turns the wall times of consecutive rows into instants. */
export class LocalClock {
  readonly #zone: TimeZone;
  #lastWallMs = NaN;
  #lastMs = NaN;

  constructor(
    zone: string,
    readonly ledger: Ledger,
  ) {
    this.#zone = new TimeZone(zone);
  }

  instantOf(wallMs: number): number {
    if (wallMs !== this.#lastWallMs) this.#lastMs = this.#resolve(wallMs);
    this.#lastWallMs = wallMs;
    return this.#lastMs;
  }

  #resolve(wallMs: number): number {
    const instants = this.#zone.instantsAt(wallMs);
    if (instants.length === 1) return instants[0];
    if (instants.length === 0) {
      this.ledger.note(
        `Some times fall in the hour that clocks skip in ${this.#zone.name}, and were moved forward. Check --timezone, or name the file's zone with --input-timezone.`,
      );
      return this.#zone.instantsAt(wallMs - DAY_MS)[0] + DAY_MS;
    }
    this.ledger.note(
      `Some times fall in the hour that clocks repeat in ${this.#zone.name}. The order of the rows decided which was meant.`,
    );
    const [first, second] = instants;
    return this.#lastMs > first && this.#lastMs <= second ? second : first;
  }
}
