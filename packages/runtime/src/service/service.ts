import type { IncomingMessage } from 'node:http';
import type { Executor, OptionSchema, Products, ShardRunner } from '@portent/domain';
import type { Logger } from 'pino';
import type { Caller, Right } from '../grpc/access.ts';
import type { Settings } from '../host/settings.ts';
import type { Broker } from '../nats/broker.ts';
import type { ApiName, Incoming, MethodName, Outgoing, RequestOf, ResponseOf, Sent } from '../proto/types.ts';

export type ServiceName = 'ingest' | 'miner' | 'classifier' | 'notifier';

export type CounterName =
  'events' | 'forecasts' | 'notices' | 'deliveries' | 'polls' | 'operations' | 'shards';

/** What a service's code has to work with, on any thread. */
export interface Context {
  broker: Broker;
  settings: Settings;
  /** All flags and variables as they were given, for a service to read its own options from. */
  given: object;
  log: Logger;
  /** Fires when the process begins to drain. */
  signal: AbortSignal;
  count: (counter: CounterName, outcome: string, amount?: number) => void;
}

/** The context of the thread that answers calls and probes. */
export interface Host extends Context {
  /** Runs one of the service's tasks on another thread. */
  offload<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
}

export interface Task<Input = never, Output = unknown> {
  name: string;
  run(input: Input, context: Context): Promise<Output>;
}

export interface Call {
  /** Fires when the caller leaves, or the server stops. */
  signal: AbortSignal;
  caller: Caller;
}

/** For each method, the right that it needs and its handler. */
export type Handlers<Api extends ApiName> = {
  [Method in MethodName<Api>]: [
    Right,
    (
      request: Incoming<Api, Method, RequestOf<Api, Method>>,
      call: Call,
    ) => Outgoing<Api, Method, Sent<ResponseOf<Api, Method>>>,
  ];
};

export type Outcome = Sent<ResponseOf<'OperationService', 'ReadResult'>> & Products;

/** Long work that a service takes from its queue. It may be started again after a crash. */
export interface Work<Request = never> {
  name: string;
  run(request: Request, context: Context, executor: Executor, operation: string): Promise<Outcome>;
}

export interface Page {
  contentType: string;
  body: string;
}

export interface Service {
  name: ServiceName;
  options: OptionSchema;
  /** Creates what the service needs in JetStream, and checks its settings, before any call comes. */
  prepare?(context: Context): Promise<void>;
  apis(host: Host): { [Api in ApiName]?: Handlers<Api> };
  /** Pages by their path. They need the right to read. */
  pages?(host: Host): Record<string, (query: URLSearchParams, request: IncomingMessage) => Promise<Page>>;
  work: Work[];
  jobs: ShardRunner[];
  tasks: Task[];
  /** They run together on one thread until the signal fires. One that ends early is started again. */
  routines: ((context: Context) => Promise<void>)[];
}
