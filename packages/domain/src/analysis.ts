import type { DatasetKind, Datasets } from './dataset.ts';
import type { Executor } from './job.ts';
import type { OptionSchema } from './options.ts';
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

/** Written once, and run by the command line and by a service alike. */
export interface Analysis<Kinds extends InputKinds = InputKinds, Outcome extends object = object> {
  /** Also the name of its command. */
  name: string;
  /** The gRPC service and method that start it. Its request has a field for each input, and `options`. */
  rpc: [service: 'MinerService' | 'ClassifierService' | 'NotifierService', method: string];
  inputs: Kinds;
  options: OptionSchema;
  /** Throws if options that are each valid do not go together. */
  check?(given: object, hasInput: (name: string) => boolean): void;
  /** `given` holds only the options that the user set. The outcome's fields are those of the Result message. */
  run(inputs: InputsOf<Kinds>, given: object, executor: Executor): Promise<Outcome & Products>;
}

export function kindOf(input: InputKinds[string]): DatasetKind {
  return input.replace('?', '') as DatasetKind;
}
