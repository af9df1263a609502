import type { MineRules } from '../data/association-rule.ts';
import type { DatasetKind, Datasets, ModelData } from '../data/dataset.ts';
import { PortentError } from './errors.ts';
import { type Executor, inlineExecutor, type ShardRunner } from './job.ts';
import {
  explicitOf,
  type ExplicitOptions,
  type OptionSchema,
  type OptionsOf,
  withDefaults,
} from './options.ts';
import type { Format } from './saved.ts';

/** An analysis's inputs by name, each with its kind. A question mark makes it optional. */
export type InputKinds = Record<string, DatasetKind | `${DatasetKind}?`>;

export type InputsOf<Kinds extends InputKinds> = {
  [Name in keyof Kinds]: Kinds[Name] extends `${infer Kind extends DatasetKind}?`
    ? Datasets[Kind] | undefined
    : Datasets[Kinds[Name] & DatasetKind];
};

/** What an analysis may leave behind, beside its result. */
export interface Products {
  model?: Format;
  /** JSON data that the services keep with the model, to start it on live events. */
  warmUp?: unknown;
}

/** What any analysis may use, wherever it runs. */
export interface Runner {
  executor: Executor;
  mineRules: MineRules;
}

/** Written once, and run by the command line, the library and a service alike. */
export interface Analysis<
  Kinds extends InputKinds,
  Schema extends OptionSchema,
  Outcome extends object,
  Result extends object,
  Inputs extends object = InputsOf<Kinds>,
> {
  /** Its key in the registry, which also names its command, its library function and its operations. */
  name: string;
  /** The last is the main one. Its request has a field for each, and `options`. */
  inputs: Kinds;
  options: Schema;
  /** Every job that it hands to the executor, for workers to find by name. */
  jobs: ShardRunner[];
  /** Throws if options that are each valid do not go together. It is called before any file is read. */
  check?(options: OptionsOf<Schema>, hasInput: (name: string) => boolean): void;
  /** The zone in which to read times that name none, if a saved model decides it. */
  zoneOfModel?(model: ModelData, explicit: ExplicitOptions<Schema>): string;
  /** The outcome's fields are those of the Result message. */
  run(
    inputs: Inputs,
    options: OptionsOf<Schema>,
    context: Runner & { explicit: ExplicitOptions<Schema> },
  ): Promise<Outcome & Products>;
  /** What the library gives. */
  result(outcome: Outcome): Result;
}

/** An analysis as the code that serves all of them sees it. */
export type AnyAnalysis = Analysis<InputKinds, OptionSchema, object, object, object>;

/** Throws if the options do not go together, or with these inputs. */
export function checkAnalysis(
  analysis: AnyAnalysis,
  explicit: ExplicitOptions<OptionSchema>,
  hasInput: (name: string) => boolean,
): void {
  analysis.check?.(withDefaults(analysis.options, explicit), hasInput);
}

export function runAnalysis<Inputs extends object, Schema extends OptionSchema, Outcome extends object>(
  analysis: Analysis<InputKinds, Schema, Outcome, object, Inputs>,
  inputs: NoInfer<Inputs>,
  explicit: NoInfer<ExplicitOptions<Schema>>,
  runner: Runner,
): Promise<Outcome & Products> {
  const own = explicitOf(analysis.options, explicit);
  return analysis.run(inputs, withDefaults(analysis.options, own), { ...runner, explicit: own });
}

/** Runs every shard on this thread, for tests and benchmarks of an analysis that mines no rules. */
export const inlineRunner: Runner = {
  executor: inlineExecutor,
  mineRules: () => Promise.reject(new PortentError('internal', 'There is no miner here.')),
};

export function isRequired(input: InputKinds[string]): boolean {
  return input === kindOf(input);
}

export function kindOf(input: InputKinds[string]): DatasetKind {
  return input.replace('?', '') as DatasetKind;
}

/** An analysis in the registry of its service. Its code is loaded only when it is used. */
export interface AnalysisEntry<Rpc extends string = string, Command = unknown> {
  /** Its line in `portent --help`. */
  summary: string;
  /** The method of the service's API that starts it. */
  rpc: Rpc;
  analysis: () => Promise<AnyAnalysis>;
  command: () => Promise<{ command: Command }>;
}
