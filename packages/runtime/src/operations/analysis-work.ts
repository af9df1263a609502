// Adapts an analysis to gRPC and to the queue.
import {
  type Analysis,
  type DatasetKind,
  type Datasets,
  type Executor,
  fieldError,
  idIn,
  type InputKinds,
  type InputsOf,
  kindOf,
  parseOptions,
} from '@portent/domain';
import { DatasetStore } from '../catalogue/datasets.ts';
import { ModelStore } from '../catalogue/models.ts';
import type { Context, Outcome, ServiceName, Work } from '../service/service.ts';
import { type Operation, Operations } from './operations.ts';

/** Beside these, a request has a name for each input. */
export interface AnalysisRequest {
  requestId?: string;
  options?: object | null;
  save?: { model: string; promote: boolean; export: boolean } | null;
}

/** Reads what a live feed has kept as a dataset. */
export type FeedReaders = {
  [Kind in DatasetKind]?: (context: Context, feed: string) => Promise<Datasets[Kind]>;
};

/** An empty list cannot be told from an absent one, so it counts as not given. */
export function givenIn(options: object | null | undefined): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(options ?? {}).filter(
      ([, value]) => value !== null && !(Array.isArray(value) && value.length === 0),
    ),
  );
}

export class ServedAnalysis<
  Kinds extends InputKinds,
  Found extends Outcome,
> implements Work<AnalysisRequest> {
  readonly name: string;

  constructor(
    readonly service: ServiceName,
    readonly analysis: Analysis<Kinds, Found>,
    readonly feeds: FeedReaders = {},
  ) {
    this.name = analysis.name;
  }

  /** Refuses a bad request at once, and queues a good one. */
  async start(context: Context, request: AnalysisRequest): Promise<Operation> {
    const { requestId, ...order } = request;
    await this.check(context, request);
    const operations = new Operations(context.broker);
    return operations.get(await operations.start(this.service, this.name, order, requestId));
  }

  async check(context: Context, request: AnalysisRequest): Promise<void> {
    const given = givenIn(request.options);
    parseOptions(this.analysis.options, given);
    this.analysis.check?.(given, (field) => Boolean(request[field as keyof AnalysisRequest]));
    if (request.save?.model) idIn(request.save.model, 'models', 'save.model');
    await this.#locate(context, request);
  }

  async run(request: AnalysisRequest, context: Context, executor: Executor): Promise<Found> {
    return this.analysis.run(await this.load(context, request), givenIn(request.options), executor);
  }

  async load(context: Context, request: AnalysisRequest): Promise<InputsOf<Kinds>> {
    const inputs: Record<string, unknown> = {};
    for (const [field, load] of await this.#locate(context, request)) inputs[field] = await load();
    return inputs as InputsOf<Kinds>;
  }

  /** Checks that each input exists, and gives a way to load it. */
  async #locate(context: Context, request: AnalysisRequest): Promise<Map<string, () => Promise<unknown>>> {
    const [datasets, models] = [new DatasetStore(context.broker), new ModelStore(context.broker)];
    const loaders = new Map<string, () => Promise<unknown>>();
    for (const [field, input] of Object.entries(this.analysis.inputs)) {
      const name = (request as Record<string, string | undefined>)[field] ?? '';
      const kind = kindOf(input);
      const readFeed = this.feeds[kind];
      if (name === '') {
        if (input === kind)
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
