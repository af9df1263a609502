import { randomUUID } from 'node:crypto';
import {
  ERROR_CODES,
  type Failure,
  formatInstant,
  fromFailure,
  missingResource,
  PortentError,
  type Progress,
} from '@portent/domain';
import { type Broker, BUCKETS } from '../nats/broker.ts';
import { isQueueFull, pause } from '../nats/retry.ts';
import type { Records } from '../nats/records.ts';
import { digest } from '../nats/subjects.ts';
import { compact } from '../nats/versioned.ts';
import type { ResponseOf } from '../proto/types.ts';
import type { ServiceName, WorkRef } from '../service/service.ts';

export type Operation = ResponseOf<'OperationService', 'GetOperation'>;

/** What an operation is to do. It is queued and stored as JSON with these keys. */
export interface OperationRequest {
  id: string;
  service: ServiceName;
  work: string;
  request: unknown;
  createTime: string;
}

/** How an operation ended: with a failure, or with the places where its output is stored. */
export interface OperationResult {
  endTime: string;
  failure?: Failure;
  /** The names of the scratch objects that each hold one Result message. */
  pieces?: string[];
  savedModel?: string;
}

const LONGEST_POLL_MS = 250;
/** An index key is this less the time of creation, so that newer operations sort first. */
const LATEST_MS = 1e14;

/** Stores operations. Each has a request and a result, both written once, and its progress between the two. */
export class Operations {
  readonly requests: Records<OperationRequest>;
  readonly progress: Records<Progress>;
  readonly results: Records<OperationResult>;
  /** Has only keys, which sort newest first. */
  readonly index: Records<null>;

  constructor(readonly broker: Broker) {
    // The names of the collections are part of the stored keys, so they cannot follow those of the members.
    this.requests = broker.records('orders', BUCKETS.progress);
    this.progress = broker.records('progress', BUCKETS.progress);
    this.results = broker.records('endings', BUCKETS.progress);
    this.index = broker.records('index', BUCKETS.progress);
  }

  /** Queues work and gives the operation's id. The same `requestId` gives the same operation. */
  async start<Request>(
    { service, name: work }: WorkRef<Request>,
    request: NoInfer<Request>,
    requestId: string = '',
  ): Promise<string> {
    const id = digest(requestId || randomUUID());
    let queued = await this.requests.get(id);
    if (!queued) {
      queued = { id, service, work, request, createTime: formatInstant(Date.now()) };
      // Queued first, so that a full queue leaves no record. After a crash here, the worker writes it.
      await this.#enqueue(queued);
      queued = await this.record(queued);
    }
    if (queued.work !== work || JSON.stringify(queued.request) !== JSON.stringify(request)) {
      throw new PortentError('exists', 'request_id was already used for a different request.', {
        field: 'requestId',
      });
    }
    return id;
  }

  /** Fills an empty queue with the operations that have no result, the oldest first. Gives their number. */
  async requeueUnfinished(): Promise<number> {
    const ended = new Set(await this.results.ids());
    const unfinished: OperationRequest[] = [];
    for (const id of await this.requests.ids()) {
      const queued = ended.has(id) ? undefined : await this.requests.get(id);
      if (queued) unfinished.push(queued);
    }
    unfinished.sort((a, b) => Date.parse(a.createTime) - Date.parse(b.createTime));
    for (const queued of unfinished) await this.#enqueue(queued);
    return unfinished.length;
  }

  async #enqueue(queued: OperationRequest): Promise<void> {
    const { id, service } = queued;
    await this.broker
      .publish(`portent.operations.${service}`, compact(queued), `${id}/${queued.createTime}`)
      .catch((error: Error) => {
        if (!isQueueFull(error.cause)) throw error;
        throw new PortentError(
          'limit',
          'As many operations are waiting or running as --max-queued allows. Try again later, cancel some, or raise it.',
        );
      });
  }

  /** Stores and indexes a request, unless it is stored already. Gives the stored one. */
  async record(queued: OperationRequest): Promise<OperationRequest> {
    const { value } = await this.requests.create(queued.id, queued);
    await this.index.put(`${LATEST_MS - Date.parse(value.createTime)}-${value.id}`, null);
    return value;
  }

  /** Stores the result, unless the operation has one already. Tells whether this one was stored. */
  async end(id: string, result: Omit<OperationResult, 'endTime'>): Promise<boolean> {
    return (await this.results.create(id, { ...result, endTime: formatInstant(Date.now()) })).isNew;
  }

  async cancel(id: string): Promise<void> {
    await this.end(id, { failure: { code: 'cancelled', message: 'The operation was cancelled.' } });
  }

  async find(id: string): Promise<Operation | undefined> {
    const [queued, progress, result] = await Promise.all([
      this.requests.get(id),
      this.progress.get(id),
      this.results.get(id),
    ]);
    if (!queued) return undefined;
    const { failure } = result ?? {};
    return {
      name: `operations/${id}`,
      analysis: queued.work,
      createTime: queued.createTime,
      progress: result ? null : (progress ?? null),
      done: result !== undefined,
      endTime: result?.endTime ?? null,
      error: failure
        ? { code: ERROR_CODES[failure.code].status, message: failure.message, field: failure.field ?? '' }
        : null,
      savedModel: result?.savedModel ?? '',
    };
  }

  async get(id: string): Promise<Operation> {
    const operation = await this.requests.confirmed(() => this.find(id));
    if (!operation) throw missingResource(`operations/${id}`);
    return operation;
  }

  /** The operation at each change, until it is done. */
  async *watch(id: string, signal: AbortSignal): AsyncGenerator<Operation> {
    for (let last = '', pollMs = 10; ; pollMs = Math.min(LONGEST_POLL_MS, 1.3 * pollMs)) {
      const operation = await this.get(id);
      const current = JSON.stringify(operation);
      if (current !== last) yield operation;
      last = current;
      if (operation.done) return;
      if (!(await pause(pollMs, signal))) signal.throwIfAborted();
    }
  }

  /** Waits for the result, and decodes it. Not for the thread that answers calls. */
  async result(id: string, signal: AbortSignal): Promise<ResponseOf<'OperationService', 'ReadResult'>> {
    const [{ toPlain }, { mergePiece }, { CONVERSION, messageType }] = await Promise.all([
      import('../proto/plain.ts'),
      import('../proto/pieces.ts'),
      import('../proto/schema.ts'),
    ]);
    const type = messageType('Result');
    let whole: Record<string, unknown> | undefined;
    for (const name of (await this.success(id, signal)).pieces ?? []) {
      const piece = toPlain(type)(
        type.toObject(type.decode(await this.broker.scratch.get(name)), CONVERSION),
      ) as Record<string, unknown>;
      if (whole) mergePiece(whole, piece);
      else whole = piece;
    }
    return whole as ResponseOf<'OperationService', 'ReadResult'>;
  }

  /** Waits for the operation to end. Gives its result, or throws its failure. */
  async success(id: string, signal: AbortSignal): Promise<OperationResult> {
    for await (const { done } of this.watch(id, signal)) if (done) break;
    const result = await this.results.require(id, `operations/${id}`);
    if (result.failure) throw fromFailure(result.failure);
    return result;
  }
}
