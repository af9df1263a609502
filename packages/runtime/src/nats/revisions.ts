import { PortentError } from '@portent/domain';
import type { Broker } from './broker.ts';
import { perConnection } from './per-connection.ts';
import type { Records } from './records.ts';

const KEPT_REVISIONS = 16;
const MAX_ATTEMPTS = 100;

/**
 * By collection and id, the numbers of the records that were there when they were last seen. A listing takes NATS a
 * time that grows with the whole bucket, so it is made only if these turn out to be stale.
 */
const seenNumbers = perConnection<Map<string, number[]>>(() => new Map());

/** By id, the highest number among keys of the form ID.NUMBER. */
export function lastNumbers(keys: string[]): Map<string, number> {
  const numbers = new Map<string, number>();
  for (const key of keys) {
    const [id, number] = key.split('.');
    numbers.set(id, Math.max(Number(number), numbers.get(id) ?? 0));
  }
  return numbers;
}

/**
 * Values that several replicas change. Each change creates the next numbered record, so of two racing writers just
 * one wins. `kv.update` would be simpler, but on a cluster of NATS 2.9 it can let both win.
 */
export class Revisions<Value> {
  protected readonly records: Records<Value>;
  readonly #seen: Map<string, number[]>;

  constructor(broker: Broker, collection: string) {
    this.records = broker.records(collection);
    this.#seen = seenNumbers(broker, collection);
  }

  async ids(): Promise<string[]> {
    return [...lastNumbers(await this.records.ids('*.*')).keys()].sort();
  }

  async get(id: string): Promise<Value | undefined> {
    return (await this.#latest(id)).value;
  }

  /** What `find` sees in a value that should have it. A cluster must confirm that it has not. */
  findConfirmed<Found>(id: string, find: (value: Value) => Found | undefined): Promise<Found | undefined> {
    return this.records.confirmed(async () => {
      const value = await this.get(id);
      return value === undefined ? undefined : find(value);
    });
  }

  /** `change` may be called again after a lost race. Returning the value that it was given writes nothing. */
  async update<Changed extends Value | undefined>(
    id: string,
    change: (value: Value | undefined) => Changed | Promise<Changed>,
  ): Promise<Changed> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const { numbers, value } = await this.#latest(id);
      const changed = await change(value);
      if (changed === value || changed === undefined) return changed;
      const next = (numbers.at(-1) ?? 0) + 1;
      if (!(await this.records.create(`${id}.${next}`, changed)).isNew) continue;
      if (await this.#fillsPrunedPlace(id, next)) {
        await this.records.delete(`${id}.${next}`);
        continue;
      }
      // The oldest goes first, so a record without a successor is the latest.
      for (const number of numbers.slice(0, -KEPT_REVISIONS)) await this.records.delete(`${id}.${number}`);
      this.#seen.set(id, [...numbers.slice(-KEPT_REVISIONS), next]);
      return changed;
    }
    throw new PortentError('unavailable', `Too many others are changing ${id}. Try again.`);
  }

  delete(id: string): Promise<void> {
    this.#seen.delete(id);
    return this.records.delete(`${id}.*`);
  }

  /** A writer that stalled may have created a record whose number others had used and pruned meanwhile. */
  async #fillsPrunedPlace(id: string, number: number): Promise<boolean> {
    if (number > 1 && (await this.records.has(`${id}.${number - 1}`))) return false;
    return (await this.#numbers(id)).at(-1) >= number + KEPT_REVISIONS;
  }

  async #numbers(id: string): Promise<number[]> {
    const numbers = (await this.records.ids(`${id}.*`))
      .map((key) => Number(key.slice(id.length + 1)))
      .sort((a, b) => a - b);
    if (numbers.length > 0) this.#seen.set(id, numbers);
    else this.#seen.delete(id);
    return numbers;
  }

  async #latest(id: string): Promise<{ numbers: number[]; value: Value | undefined }> {
    const seen = this.#seen.get(id);
    if (seen && !(await this.records.has(`${id}.${seen.at(-1) + 1}`))) {
      const value = await this.records.get(`${id}.${seen.at(-1)}`);
      if (value !== undefined) return { numbers: seen, value };
    }
    const numbers = await this.#numbers(id);
    return {
      numbers,
      value: numbers.length > 0 ? await this.records.get(`${id}.${numbers.at(-1)}`) : undefined,
    };
  }
}
