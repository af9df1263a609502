import { randomUUID } from 'node:crypto';
import { type KV, type KvEntry, Kvm } from '@nats-io/kv';
import { missingResource } from '@portent/domain';
import { confirmedRead } from './confirmed-read.ts';
import { perConnection } from './per-connection.ts';
import { apiCode, withRetry } from './retry.ts';
import type { StreamClient } from './stream-client.ts';
import { compact, readVersioned } from './versioned.ts';

interface Stored<Value> {
  /** A random id, by which a writer that retries after a lost answer recognises its own record. */
  writer: string;
  value: Value;
}

const WRONG_LAST_SEQUENCE = [10071, 10164];

/** By subject, the ids that it had when the bucket's stream had reached `sequence`. */
const listings = perConnection<{ listing?: { sequence: number; ids: string[] } }>(() => ({}));

/** JSON values under one prefix of a key-value bucket. */
export class Records<Value> {
  #kv: KV | undefined;

  constructor(
    readonly client: StreamClient,
    readonly bucket: string,
    readonly collection: string,
  ) {}

  async get(id: string): Promise<Value | undefined> {
    return (await this.#read(id))?.value;
  }

  /** Reads something from this bucket that should exist: a cluster must confirm that it does not. */
  confirmed<Found>(read: () => Promise<Found | undefined>): Promise<Found | undefined> {
    return confirmedRead(this.client, read, () =>
      new Records<null>(this.client, this.bucket, 'barriers').put('read', null),
    );
  }

  getConfirmed(id: string): Promise<Value | undefined> {
    return this.confirmed(() => this.get(id));
  }

  /** The record of a resource that somebody has named. */
  async require(id: string, name: string): Promise<Value> {
    const value = await this.getConfirmed(id);
    if (value === undefined) throw missingResource(name);
    return value;
  }

  async has(id: string): Promise<boolean> {
    return (await this.#entry(id)) !== undefined;
  }

  /** With the time at which it was stored, by the clock of NATS. */
  async getDated(id: string): Promise<{ value: Value; storedMs: number } | undefined> {
    const entry = await this.#entry(id);
    return (
      entry && { value: readVersioned<Stored<Value>>(entry.value).value, storedMs: entry.created.getTime() }
    );
  }

  /** Writes only if there is no such record, and gives the one that is stored. */
  async create(id: string, value: Value): Promise<{ value: Value; isNew: boolean }> {
    const writer = randomUUID();
    const bytes = compact({ writer, value });
    return withRetry(async () => {
      try {
        await (await this.#open()).create(`${this.collection}.${id}`, bytes);
        return { value, isNew: true };
      } catch (error) {
        if (!WRONG_LAST_SEQUENCE.includes(apiCode(error) ?? 0)) throw error;
        const existing = await this.#read(id);
        if (!existing) throw new Error('a record is being written', { cause: error });
        return { value: existing.value, isNew: existing.writer === writer };
      }
    });
  }

  async put(id: string, value: Value): Promise<void> {
    await withRetry(async () =>
      (await this.#open()).put(`${this.collection}.${id}`, compact({ writer: '', value })),
    );
  }

  /**
   * Changes a record, unless it is gone or `change` gives it back as it is. `change` is called again if another writer
   * came between. A cluster of NATS 2.9 may miss that, so a record that replicas often change belongs in `Revisions`.
   */
  replace(id: string, change: (value: Value) => Value): Promise<Value | undefined> {
    return withRetry(async () => {
      const kv = await this.#open();
      const entry = await kv.get(`${this.collection}.${id}`);
      if (entry?.operation !== 'PUT') return undefined;
      const { value } = readVersioned<Stored<Value>>(entry.value);
      const changed = change(value);
      if (changed === value) return value;
      await kv
        .update(entry.key, compact({ writer: '', value: changed }), entry.revision)
        .catch((cause: unknown) => {
          throw WRONG_LAST_SEQUENCE.includes(apiCode(cause) ?? 0)
            ? new Error('a record is being written', { cause })
            : cause;
        });
      return changed;
    });
  }

  /** Leaves no marker behind. `id` may end in a wildcard. */
  delete(id: string): Promise<void> {
    return this.client.purge(`KV_${this.bucket}`, this.#subject(id));
  }

  /** The ids that match the pattern, sorted. */
  async ids(pattern: string = '*'): Promise<string[]> {
    const subjects = await this.client.subjects(`KV_${this.bucket}`, this.#subject(pattern));
    return subjects.map((subject) => subject.slice(this.#subject('').length));
  }

  /**
   * Like `ids`, but perhaps with some that have been deleted since. It gives the same list until a record that matches
   * is written, which NATS tells far more quickly than it lists a large bucket. Each pattern's list stays in memory.
   */
  async possibleIds(pattern: string): Promise<string[]> {
    const stream = `KV_${this.bucket}`;
    const kept = listings(this.client, this.#subject(pattern));
    const before = kept.listing;
    const sequence = await this.client.lastSequence(stream);
    const isCurrent =
      before !== undefined &&
      before.sequence <= sequence &&
      !(await this.client.next(stream, this.#subject(pattern), before.sequence + 1));
    const ids = isCurrent ? before.ids : await this.ids(pattern);
    kept.listing = { sequence, ids };
    return ids;
  }

  async all(pattern?: string): Promise<Value[]> {
    const ids = await (pattern === undefined ? this.possibleIds('*') : this.ids(pattern));
    const values = await Promise.all(ids.map((id) => this.get(id)));
    return values.filter((value) => value !== undefined);
  }

  #subject(id: string): string {
    return `$KV.${this.bucket}.${this.collection}.${id}`;
  }

  async #open(): Promise<KV> {
    this.#kv ??= await new Kvm(this.client.js).open(this.bucket, { allow_direct: false });
    return this.#kv;
  }

  async #entry(id: string): Promise<KvEntry | undefined> {
    const entry = await withRetry(async () => (await this.#open()).get(`${this.collection}.${id}`));
    return entry?.operation === 'PUT' ? entry : undefined;
  }

  async #read(id: string): Promise<Stored<Value> | undefined> {
    const entry = await this.#entry(id);
    return entry && readVersioned<Stored<Value>>(entry.value);
  }
}
