import { PortentError } from '@portent/domain';
import type { Broker } from './broker.ts';
import type { Records } from './records.ts';

const KEPT_REVISIONS = 16;
const MAX_ATTEMPTS = 100;

/**
 * Values that several replicas change. Each change creates the next numbered record, so of two racing writers just
 * one wins. `kv.update` would be simpler, but on a cluster of NATS 2.9 it can let both win.
 */
export class Revisions<Value> {
  readonly #records: Records<Value>;

  constructor(broker: Broker, collection: string) {
    this.#records = broker.records(collection);
  }

  async ids(): Promise<string[]> {
    return [...new Set((await this.#records.ids('*.*')).map((key) => key.split('.')[0]))].sort();
  }

  async get(id: string): Promise<Value | undefined> {
    return (await this.#latest(id)).value;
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
      if (!(await this.#records.create(`${id}.${next}`, changed)).isNew) continue;
      // A writer that stalled may have filled the place of a record that was pruned meanwhile.
      if ((await this.#numbers(id)).at(-1) >= next + KEPT_REVISIONS) continue;
      await Promise.all(
        numbers.slice(0, -KEPT_REVISIONS).map((number) => this.#records.delete(`${id}.${number}`)),
      );
      return changed;
    }
    throw new PortentError('unavailable', `Too many others are changing ${id}. Try again.`);
  }

  delete(id: string): Promise<void> {
    return this.#records.delete(`${id}.*`);
  }

  async #numbers(id: string): Promise<number[]> {
    return (await this.#records.ids(`${id}.*`))
      .map((key) => Number(key.slice(id.length + 1)))
      .sort((a, b) => a - b);
  }

  async #latest(id: string): Promise<{ numbers: number[]; value: Value | undefined }> {
    const numbers = await this.#numbers(id);
    return {
      numbers,
      value: numbers.length > 0 ? await this.#records.get(`${id}.${numbers.at(-1)}`) : undefined,
    };
  }
}
