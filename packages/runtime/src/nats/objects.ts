import { createHash } from 'node:crypto';
import type { JetStreamManager } from '@nats-io/jetstream';
import { type ObjectInfo, type ObjectStore, Objm, setSha256Backend } from '@nats-io/obj';
import { headers } from '@nats-io/transport-node';
import { PortentError } from '@portent/domain';
import { takeRoom } from '../storage/gate.ts';
import { confirmedRead } from './confirmed-read.ts';
import { withRetry } from './retry.ts';
import type { StreamClient } from './stream-client.ts';

setSha256Backend('native');

const CHUNK_BYTES = 2 ** 19;

/** Named bytes in an object store. Each is read and written whole, so that either can be tried again. */
export class Objects {
  #store: ObjectStore | undefined;

  constructor(
    readonly client: StreamClient,
    readonly bucket: string,
  ) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    takeRoom(bytes.length);
    await withRetry(async () =>
      (await this.#open()).putBlob({ name, options: { max_chunk_size: CHUNK_BYTES } }, bytes),
    );
  }

  /** Asks for the chunks one by one. The store's own way leaves a consumer behind for each read, for minutes. */
  get(name: string): Promise<Buffer> {
    return withRetry(async () => {
      const info = await confirmedRead(
        this.client,
        async () => (await (await this.#open()).info(name)) ?? undefined,
        () => this.#writeBarrier(),
      );
      if (!info || info.deleted)
        throw new PortentError('missing', 'Stored data is gone: it has been deleted, or has expired.');
      const chunks: Uint8Array[] = [];
      for (let seq = 1; chunks.length < info.chunks; seq++) {
        const request = { seq, next_by_subj: `$O.${this.bucket}.C.${info.nuid}` };
        const chunk = await this.client.jsm.direct.getMessage(`OBJ_${this.bucket}`, request);
        // Any replica may answer, and it may lag.
        if (!chunk) throw new Error('an object was cut short');
        chunks.push(chunk.data);
        seq = chunk.seq;
      }
      const bytes = Buffer.concat(chunks);
      if (!info.digest.includes(createHash('sha256').update(bytes).digest('base64url')))
        throw new Error('an object is damaged');
      return bytes;
    });
  }

  /** Writes nothing, so it works on a full store. The store's own way first writes a marker, and keeps it for ever. */
  async delete(name: string): Promise<void> {
    const info = await withRetry(async () => (await this.#open()).info(name));
    if (!info) return;
    const token = Buffer.from(name).toString('base64').replaceAll('+', '-').replaceAll('/', '_');
    await this.client.purge(`OBJ_${this.bucket}`, `$O.${this.bucket}.M.${token}`);
    await this.client.purge(`OBJ_${this.bucket}`, `$O.${this.bucket}.C.${info.nuid}`);
  }

  list(): Promise<ObjectInfo[]> {
    return withRetry(async () => (await this.#open()).list());
  }

  /** An empty chunk of no object, which takes the place of the one before. */
  #writeBarrier(): Promise<unknown> {
    const head = headers();
    head.set('Nats-Rollup', 'sub');
    return this.client.js.publish(`$O.${this.bucket}.C.barrier`, '', { headers: head });
  }

  async #open(): Promise<ObjectStore> {
    if (this.#store) return this.#store;
    const store = await new Objm(this.client.js).open(this.bucket);
    // The store purges old chunks itself, and must do so in the broker's safe way.
    Object.assign((store as unknown as { jsm: JetStreamManager }).jsm.streams, {
      purge: (stream: string, { filter }: { filter: string }) => this.client.purge(stream, filter),
    });
    this.#store = store;
    return store;
  }
}
