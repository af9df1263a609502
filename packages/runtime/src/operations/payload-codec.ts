// How the values of jobs travel between machines. They last only as long as their operation.
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { type DataRef, dataRefsIn } from '@portent/domain';
import { DATASET_PREFIX, loadPart } from '../catalogue/datasets.ts';
import type { Broker } from '../nats/broker.ts';
import { checkVersion, VERSION } from '../nats/versioned.ts';

/** A value's bytes, or the name of the scratch object that holds them. */
export type Packed = Uint8Array | string;

const MAX_INLINE_BYTES = 2 ** 18;
const PARALLEL_FETCHES = 8;

export function encodeMessage(fields: object): Buffer {
  return serialize({ version: VERSION, ...fields });
}

export function decodeMessage<Fields>(bytes: Uint8Array): Fields {
  const fields = deserialize(bytes) as Fields & { version: number };
  checkVersion(fields.version);
  return fields;
}

async function inGroups<Entry>(entries: Entry[], visit: (entry: Entry) => Promise<unknown>): Promise<void> {
  for (let at = 0; at < entries.length; at += PARALLEL_FETCHES)
    await Promise.all(entries.slice(at, at + PARALLEL_FETCHES).map(visit));
}

export class PayloadCodec {
  /** The scratch objects that were written, for the operation to delete when it ends. */
  readonly written: string[] = [];

  constructor(readonly broker: Broker) {}

  /** Parcels within the value go to the store, and keep only their key. */
  async pack(value: unknown): Promise<Packed> {
    await inGroups([...new Set(dataRefsIn(value))], async (parcel) => {
      parcel.key ??= await this.#store(serialize(parcel.content));
      delete parcel.content;
    });
    const bytes = serialize(value);
    return bytes.length <= MAX_INLINE_BYTES ? bytes : this.#store(bytes);
  }

  async unpack(packed: Packed): Promise<unknown> {
    return deserialize(
      typeof packed === 'string' ? await this.broker.scratch.get(packed) : packed,
    ) as unknown;
  }

  /** Unpacks the value with the content of all its parcels. */
  async unpackWhole(packed: Packed): Promise<unknown> {
    const value = await this.unpack(packed);
    await inGroups(
      [...new Set(dataRefsIn(value))],
      async (parcel) => (parcel.content = await this.open(parcel)),
    );
    return value;
  }

  async open<Content>({ content, key = '' }: DataRef<Content>): Promise<Content> {
    return (
      content ??
      ((key.startsWith(DATASET_PREFIX)
        ? await loadPart(this.broker, key)
        : await this.unpack(key)) as Content)
    );
  }

  async discard(): Promise<void> {
    await inGroups(this.written.splice(0), (name) => this.broker.scratch.delete(name));
  }

  async #store(bytes: Uint8Array): Promise<string> {
    const name = `cargo/${randomUUID()}`;
    this.written.push(name);
    await this.broker.scratch.put(name, bytes);
    return name;
  }
}
