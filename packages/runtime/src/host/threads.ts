import { MessageChannel } from 'node:worker_threads';
import { fromFailure, MINUTE_MS, PortentError } from '@portent/domain';
import { Piscina } from 'piscina';
import type { Context, ServiceName } from '../service/service.ts';
import type { WorkerTask, Reply, ThreadData } from '../service/thread.ts';

const MAX_WAITING_TASKS = 64;

/** A pool of threads for each kind of task, so that no kind can starve another. Idle threads end. */
export class Threads {
  readonly #pools: Record<WorkerTask['type'], Piscina<WorkerTask, Reply>>;

  constructor(
    context: Context,
    serviceOptions: ThreadData['serviceOptions'],
    script: URL,
    sizes: Record<WorkerTask['type'], number>,
  ) {
    const workerData: ThreadData = { settings: context.settings, serviceOptions };
    const pool = (type: WorkerTask['type']): Piscina<WorkerTask, Reply> =>
      new Piscina<WorkerTask, Reply>({
        filename: script.href,
        workerData,
        minThreads: 0,
        maxThreads: sizes[type],
        idleTimeout: MINUTE_MS,
        atomics: 'disabled',
        recordTiming: false,
      })
        .on(
          'message',
          ({ counted }: { counted?: Parameters<Context['count']> }) => counted && context.count(...counted),
        )
        .on('error', (error) => context.log.error({ err: error }, 'a thread ended'));
    this.#pools = {
      operation: pool('operation'),
      shard: pool('shard'),
      task: pool('task'),
      routines: pool('routines'),
    };
  }

  /** Runs a task on a thread of its pool, and gives its value. The signal terminates that thread at once. */
  async run(task: WorkerTask, signal?: AbortSignal): Promise<unknown> {
    const pool = this.#pools[task.type];
    if (task.type === 'task' && pool.queueSize >= MAX_WAITING_TASKS)
      throw new PortentError('limit', 'Too many calls are waiting. Try again shortly.');
    const reply = await pool
      .run(task, { signal, transferList: task.type === 'routines' ? [task.port] : undefined })
      .catch((cause: NodeJS.ErrnoException) => {
        if (cause.code !== 'ERR_WORKER_OUT_OF_MEMORY') throw cause;
        throw new PortentError('limit', 'Out of memory. Use a smaller input or stricter thresholds.', {
          cause,
        });
      });
    if ('failure' in reply) throw fromFailure(reply.failure);
    return reply.value;
  }

  /** Runs a service's routines until the signal asks them to stop. */
  async runRoutines(service: ServiceName, signal: AbortSignal): Promise<void> {
    const { port1, port2 } = new MessageChannel();
    const stop = (): void => port1.postMessage('stop');
    signal.addEventListener('abort', stop);
    try {
      await this.run({ type: 'routines', service, port: port2 });
    } finally {
      signal.removeEventListener('abort', stop);
      port1.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.#pools).map((pool) => pool.destroy()));
  }
}
