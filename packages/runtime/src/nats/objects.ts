import type { JetStreamManager } from '@nats-io/jetstream';
import { type ObjectInfo, type ObjectStore, Objm, setSha256Backend } from '@nats-io/obj';
import { PortentError } from '@portent/domain';
import type { Broker } from './broker.ts';
import { persist } from './persist.ts';

setSha256Backend('native');

const CHUNK_BYTES = 2 ** 19;
/** A read whose server died would otherwise wait for ever. */
const STALL_MS = 8000;

async function readAll(stream: ReadableStream<Uint8Array>): Promise<Buffer> {
  const reader = stream.getReader();
  const chunks: Uint8Array[] = [];
  let hasStalled = false;
  const timer = setTimeout(() => {
    hasStalled = true;
    reader.cancel().catch(() => {});
  }, STALL_MS);
  try {
    for (let next; !(next = await reader.read()).done; timer.refresh()) chunks.push(next.value);
  } finally {
    clearTimeout(timer);
  }
  if (hasStalled) throw new Error('reading an object stalled');
  return Buffer.concat(chunks);
}

/** Named bytes in an object store. Each is read and written whole, so that either can be tried again. */
export class Objects {
  #store: ObjectStore | undefined;

  constructor(
    readonly broker: Broker,
    readonly bucket: string,
  ) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await persist(async () =>
      (await this.#open()).putBlob({ name, options: { max_chunk_size: CHUNK_BYTES } }, bytes),
    );
  }

  get(name: string): Promise<Buffer> {
    return persist(async () => {
      const found = await (await this.#open()).get(name);
      if (!found)
        throw new PortentError('missing', 'Stored data is gone: it has been deleted, or has expired.');
      // The stream fails too, when the digest is wrong.
      found.error.catch(() => {});
      const bytes = await readAll(found.data);
      if (bytes.length !== found.info.size) throw new Error('an object was cut short');
      return bytes;
    });
  }

  async delete(name: string): Promise<void> {
    await persist(async () => (await this.#open()).delete(name));
    // The store would keep a marker for each deleted object for ever.
    const token = Buffer.from(name).toString('base64').replaceAll('+', '-').replaceAll('/', '_');
    await this.broker.purge(`OBJ_${this.bucket}`, `$O.${this.bucket}.M.${token}`);
  }

  list(): Promise<ObjectInfo[]> {
    return persist(async () => (await this.#open()).list());
  }

  async #open(): Promise<ObjectStore> {
    if (this.#store) return this.#store;
    const store = await new Objm(this.broker.js).open(this.bucket);
    // The store purges old chunks itself, and must do so in the broker's safe way.
    Object.assign((store as unknown as { jsm: JetStreamManager }).jsm.streams, {
      purge: (stream: string, { filter }: { filter: string }) => this.broker.purge(stream, filter),
    });
    return (this.#store = store);
  }
}
