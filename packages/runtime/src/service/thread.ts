// The body of every worker thread in a service. Each has a connection to NATS of its own.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type Failure, PortentError, toFailure } from '@portent/domain';
import { createLog } from '../host/log.ts';
import type { Settings } from '../host/settings.ts';
import { Broker } from '../nats/broker.ts';
import { coordinate } from '../operations/coordinator.ts';
import { runShard } from '../operations/shard-runner.ts';
import { keepRunning } from './routines.ts';
import type { Context, Service, ServiceName } from './service.ts';

export interface ThreadData {
  settings: Settings;
  /** The parsed options of each service in the process. */
  serviceOptions: Map<ServiceName, unknown>;
}

export type WorkerTask = { service: ServiceName } & (
  | { type: 'operation'; id: string }
  | { type: 'shard'; subject: string; data: Uint8Array }
  | { type: 'task'; name: string; input: unknown }
  /** A message on the port asks them to stop. */
  | { type: 'routines'; port: MessagePort }
);

export type Reply = { value: unknown } | { failure: Failure };

async function connect({ settings }: ThreadData): Promise<Context> {
  return {
    broker: await Broker.connect(settings),
    settings,
    options: undefined,
    log: createLog(settings),
    signal: new AbortController().signal,
    count: (...counted) => parentPort?.postMessage({ counted }),
  };
}

async function perform(errand: WorkerTask, service: Service, context: Context): Promise<unknown> {
  switch (errand.type) {
    case 'operation':
      return coordinate(context, service, errand.id);
    case 'shard':
      return runShard(context, service.jobs, errand.subject, errand.data);
    case 'task': {
      const task = service.tasks.find(({ name }) => name === errand.name);
      if (!task) throw new PortentError('internal', `${service.name} has no task named ${errand.name}.`);
      return task.run(errand.input as never, context);
    }
    case 'routines': {
      const stop = new AbortController();
      errand.port.once('message', () => stop.abort());
      await Promise.all(
        service.routines.map((routine) => keepRunning({ ...context, signal: stop.signal }, routine)),
      );
      return context.broker.connection.flush();
    }
  }
}

export function threadHandler(
  load: (name: ServiceName) => Promise<Service>,
): (errand: WorkerTask) => Promise<Reply> {
  let context: Context | undefined;
  return async (errand) => {
    try {
      const data = workerData as ThreadData;
      context ??= await connect(data);
      const options = data.serviceOptions.get(errand.service);
      const log = context.log.child({ service: errand.service });
      return { value: await perform(errand, await load(errand.service), { ...context, options, log }) };
    } catch (error) {
      context?.log.debug({ err: error }, 'an errand failed');
      return { failure: toFailure(error) };
    }
  };
}
