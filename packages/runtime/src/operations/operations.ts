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
import { pause } from '../nats/retry.ts';
import type { Records } from '../nats/records.ts';
import { digest } from '../nats/subjects.ts';
import { compact } from '../nats/versioned.ts';
import type { ResponseOf } from '../proto/types.ts';
import type { ServiceName, WorkRef } from '../service/service.ts';

export type Operation = ResponseOf<'OperationService', 'GetOperation'>;

export interface OperationRequest {
  id: string;
  service: ServiceName;
  work: string;
  request: unknown;
  createTime: string;
}

export interface OperationResult {
  endTime: string;
  failure?: Failure;
  /** The names of the scratch objects that each hold one Result message. */
  pieces?: string[];
  savedModel?: string;
}

const LONGEST_POLL_MS = 250;
const LATEST_MS = 1e14;

/** An operation is an order and an ending, each written once, and its progress between the two. */
export class Operations {
  readonly orders: Records<OperationRequest>;
  readonly progress: Records<Progress>;
  readonly endings: Records<OperationResult>;
  /** Has only keys, which sort newest first. */
  readonly index: Records<null>;

  constructor(readonly broker: Broker) {
    this.orders = broker.records('orders', BUCKETS.progress);
    this.progress = broker.records('progress', BUCKETS.progress);
    this.endings = broker.records('endings', BUCKETS.progress);
    this.index = broker.records('index', BUCKETS.progress);
  }

  /** Queues work and gives the operation's id. The same `requestId` gives the same operation. */
  async start<Request>(
    { service, name: work }: WorkRef<Request>,
    request: NoInfer<Request>,
    requestId: string = '',
  ): Promise<string> {
    const id = digest(requestId || randomUUID());
    let order = await this.orders.get(id);
    if (!order) {
      order = { id, service, work, request, createTime: formatInstant(Date.now()) };
      // Queued first, so that a full queue leaves no record. After a crash here, the worker writes it.
      await this.broker.publish(`portent.operations.${service}`, compact(order), `${id}/${order.createTime}`);
      order = await this.record(order);
    }
    if (order.work !== work || JSON.stringify(order.request) !== JSON.stringify(request)) {
      throw new PortentError('exists', 'request_id was already used for a different request.', {
        field: 'requestId',
      });
    }
    return id;
  }

  async record(order: OperationRequest): Promise<OperationRequest> {
    const { value } = await this.orders.create(order.id, order);
    await this.index.put(`${LATEST_MS - Date.parse(value.createTime)}-${value.id}`, null);
    return value;
  }

  /** The first ending stands. Tells whether it is this one. */
  async end(id: string, ending: Omit<OperationResult, 'endTime'>): Promise<boolean> {
    return (await this.endings.create(id, { ...ending, endTime: formatInstant(Date.now()) })).isNew;
  }

  async cancel(id: string): Promise<void> {
    await this.end(id, { failure: { code: 'cancelled', message: 'The operation was cancelled.' } });
  }

  async find(id: string): Promise<Operation | undefined> {
    const [order, progress, ending] = await Promise.all([
      this.orders.get(id),
      this.progress.get(id),
      this.endings.get(id),
    ]);
    if (!order) return undefined;
    const { failure } = ending ?? {};
    return {
      name: `operations/${id}`,
      analysis: order.work,
      createTime: order.createTime,
      progress: ending ? null : (progress ?? null),
      done: ending !== undefined,
      endTime: ending?.endTime ?? null,
      error: failure
        ? { code: ERROR_CODES[failure.code].status, message: failure.message, field: failure.field ?? '' }
        : null,
      savedModel: ending?.savedModel ?? '',
    };
  }

  async get(id: string): Promise<Operation> {
    const operation = await this.find(id);
    if (!operation) throw missingResource(`operations/${id}`);
    return operation;
  }

  /** The operation at each change, until it is done. */
  async *watch(id: string, signal: AbortSignal): AsyncGenerator<Operation> {
    for (let last = '', pollMs = 10; ; pollMs = Math.min(LONGEST_POLL_MS, 1.3 * pollMs)) {
      const operation = await this.get(id);
      if (last !== (last = JSON.stringify(operation))) yield operation;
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

  /** Waits for the ending, and throws its failure. */
  async success(id: string, signal: AbortSignal): Promise<OperationResult> {
    for await (const { done } of this.watch(id, signal)) if (done) break;
    const ending = await this.endings.get(id);
    if (!ending) throw missingResource(`operations/${id}`);
    if (ending.failure) throw fromFailure(ending.failure);
    return ending;
  }
}
