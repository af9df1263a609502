// Adapts an analysis to gRPC and to the queue.
import {
  type AnalysisEntry,
  type AnyAnalysis,
  checkAnalysis,
  type DatasetKind,
  type Datasets,
  type Executor,
  fieldError,
  idIn,
  type InputKinds,
  type InputsOf,
  isRequired,
  kindOf,
  parseExplicit,
  type RawOptions,
  runAnalysis,
  type ShardRunner,
} from '@portent/domain';
import { DatasetStore } from '../catalogue/datasets.ts';
import { ModelStore } from '../catalogue/models.ts';
import type { ApiName, MethodName } from '../proto/types.ts';
import type { Context, Outcome, ServiceName, Work } from '../service/service.ts';
import { type Operation, Operations } from './operations.ts';
import { remoteMiner } from './remote-miner.ts';

/** Beside these, a request has a name for each input. */
export interface AnalysisRequest {
  requestId?: string;
  options?: object | null;
  save?: { model: string; promote: boolean; export: boolean } | null;
  /** The forecast of every test sample is large, so it is in the result only on request. */
  includePredictions?: boolean;
}

/** Reads what a live feed has kept as a dataset. */
export type FeedReaders = {
  [Kind in DatasetKind]?: (context: Context, feed: string) => Promise<Datasets[Kind]>;
};

/** The analyses of a service by name, each started by a method of its API. */
export type AnalysisRegistry<Api extends ApiName, Command = unknown> = Record<
  string,
  AnalysisEntry<MethodName<Api>, Command>
>;

/** The options that a request sets. An empty list cannot be told from an absent one, so it counts as not set. */
export function rawOptionsOf(options: object | null | undefined): RawOptions {
  return Object.fromEntries(
    Object.entries(options ?? {}).filter(
      ([, value]) => value !== null && !(Array.isArray(value) && value.length === 0),
    ),
  );
}

export class ServedAnalysis implements Work<AnalysisRequest> {
  readonly name: string;

  constructor(
    readonly service: ServiceName,
    readonly analysis: AnyAnalysis,
    readonly feeds: FeedReaders = {},
  ) {
    this.name = analysis.name;
  }

  /** Refuses a bad request at once, and queues a good one. */
  async start(context: Context, request: AnalysisRequest): Promise<Operation> {
    const { requestId, ...fields } = request;
    await this.check(context, request);
    const operations = new Operations(context.broker);
    return operations.get(await operations.start<AnalysisRequest>(this, fields, requestId));
  }

  async check(context: Context, request: AnalysisRequest): Promise<void> {
    const explicit = parseExplicit(this.analysis.options, rawOptionsOf(request.options));
    checkAnalysis(this.analysis, explicit, (field) => Boolean(request[field as keyof AnalysisRequest]));
    if (request.save?.model) idIn(request.save.model, 'models', 'save.model');
    await this.#locate(context, request);
  }

  async run(request: AnalysisRequest, context: Context, executor: Executor): Promise<Outcome> {
    const explicit = parseExplicit(this.analysis.options, rawOptionsOf(request.options));
    const runner = { executor, mineRules: remoteMiner(context) };
    const outcome: Outcome = await runAnalysis(
      this.analysis,
      await this.load(context, request),
      explicit,
      runner,
    );
    return request.includePredictions ? outcome : { ...outcome, predictions: undefined };
  }

  async load(context: Context, request: AnalysisRequest): Promise<InputsOf<InputKinds>> {
    const inputs: Record<string, unknown> = {};
    for (const [field, load] of await this.#locate(context, request)) inputs[field] = await load();
    return inputs as InputsOf<InputKinds>;
  }

  /** Checks that each input exists, and gives a way to load it. */
  async #locate(context: Context, request: AnalysisRequest): Promise<Map<string, () => Promise<unknown>>> {
    const datasets = new DatasetStore(context.broker);
    const models = new ModelStore(context.broker);
    const loaders = new Map<string, () => Promise<unknown>>();
    for (const [field, input] of Object.entries(this.analysis.inputs)) {
      const name = (request as Record<string, string | undefined>)[field] ?? '';
      const kind = kindOf(input);
      const readFeed = this.feeds[kind];
      if (name === '') {
        if (isRequired(input))
          throw fieldError(field, `is required. Name a dataset of ${kind}, as datasets/ID.`);
      } else if (kind === 'model' && name.startsWith('models/')) {
        const version = await models.find(name, field);
        loaders.set(field, async () => ({ source: version.name, saved: await models.load(version) }));
      } else if (readFeed && name.startsWith('feeds/')) {
        const feed = idIn(name, 'feeds', field);
        loaders.set(field, () => readFeed(context, feed));
      } else {
        const record = await datasets.find(name, field, kind);
        loaders.set(field, () => datasets.load(record));
      }
    }
    return loaders;
  }
}

type Starter = ['write', (request: AnalysisRequest) => Promise<Operation>];

/** What a service needs to run the analyses of its registry: their work, their jobs, and the handlers that start them. */
export async function serveAnalyses<Registry extends Record<string, AnalysisEntry>>(
  service: ServiceName,
  registry: Registry,
  feeds: FeedReaders = {},
): Promise<{
  work: ServedAnalysis[];
  jobs: ShardRunner[];
  handlers: (context: Context) => Record<Registry[keyof Registry]['rpc'], Starter>;
}> {
  const entries = Object.values(registry);
  const work = await Promise.all(
    entries.map(async (entry) => new ServedAnalysis(service, await entry.analysis(), feeds)),
  );
  return {
    work,
    jobs: work.flatMap(({ analysis }) => analysis.jobs),
    handlers: (context) =>
      Object.fromEntries(
        entries.map(({ rpc }, index): [string, Starter] => [
          rpc,
          ['write', (request) => work[index].start(context, request)],
        ]),
      ) as Record<Registry[keyof Registry]['rpc'], Starter>,
  };
}
