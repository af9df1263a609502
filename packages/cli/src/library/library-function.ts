// Makes the library function of an analysis. Its parameters and its result follow from the analysis's types.
import {
  type Analysis,
  type AnyAnalysis,
  checkAnalysis,
  type Distance,
  type Duration,
  type InputKinds,
  type InputReport,
  isRequired,
  type OptionSchema,
  type OptionsOf,
  parseExplicit,
  PortentError,
  quote,
  type RawOptions,
  wordInputReport,
} from '@portent/domain';
import { READER_OPTIONS, readerOptionsOf } from '../reader-options.ts';
import { type LocalRequest, runLocal } from '../run-local.ts';
import { threadExecutor, threadsOption } from '../threads.ts';
import { type Input, sourcesOf } from './input.ts';

/** The command's flags in camelCase. A quantity is text with its unit, such as '15m' or '500m'. */
export type Options<Schema extends OptionSchema> = {
  [Name in keyof Schema]?: Written<OptionsOf<Schema>[Name]>;
} & { threads?: number };

type Written<Value> = Value extends Duration | Distance
  ? string
  : Value extends Duration[]
    ? string | string[]
    : Value;

export interface Accounted {
  /** For each input, its rows, those that were skipped with the reasons, and what was assumed. */
  inputs: Record<string, InputReport>;
  /** Those of reading, and then those of the analysis. */
  warnings: string[];
}

type OptionalInputs<Kinds extends InputKinds> = {
  [Name in keyof Kinds as Kinds[Name] extends `${string}?` ? Name : never]?: Input;
};

type ReaderOptions<Kinds extends InputKinds> = (typeof READER_OPTIONS)[Kinds[keyof Kinds] &
  keyof typeof READER_OPTIONS];

type OptionsFor<Kinds extends InputKinds, Schema extends OptionSchema> = Options<
  Schema & ReaderOptions<Kinds>
> &
  OptionalInputs<Kinds> &
  ('areas' extends keyof Kinds ? { areaName?: string } : unknown) &
  (Kinds extends { areas: string; events: 'timeline' } ? { area?: string } : unknown);

/** The required inputs are its first parameters. The optional ones are among its options. */
export type LibraryFunction<Kinds extends InputKinds, Schema extends OptionSchema, Result> = Kinds extends {
  model: 'model';
}
  ? (model: Input, data: Input, options?: OptionsFor<Kinds, Schema>) => Promise<Result & Accounted>
  : (data: Input, options?: OptionsFor<Kinds, Schema>) => Promise<Result & Accounted>;

/** What a library function gives, without the model and the account of its inputs. */
export type ResultOf<Call extends (...args: never[]) => Promise<unknown>> = Omit<
  Awaited<ReturnType<Call>>,
  'model' | 'inputs'
>;

async function call(analysis: AnyAnalysis, args: unknown[]): Promise<object & Accounted> {
  const required = Object.keys(analysis.inputs).filter((name) => isRequired(analysis.inputs[name]));
  const rawOptions = (args[required.length] ?? {}) as RawOptions;
  const schema = { ...readerOptionsOf(analysis), ...analysis.options, threads: threadsOption };
  const isKnown = (name: string): boolean =>
    Object.hasOwn(schema, name) || (Object.hasOwn(analysis.inputs, name) && !required.includes(name));
  const unknown = Object.keys(rawOptions).find((name) => !isKnown(name));
  if (unknown)
    throw new PortentError('input', `${analysis.name} has no option ${quote(unknown)}.`, { field: unknown });
  const explicit = parseExplicit(schema, rawOptions);
  checkAnalysis(analysis, explicit, (name) => required.includes(name) || rawOptions[name] !== undefined);

  const sources: LocalRequest['sources'] = {};
  for (const name of Object.keys(analysis.inputs)) {
    const input = required.includes(name) ? args[required.indexOf(name)] : rawOptions[name];
    if (input !== undefined || required.includes(name)) sources[name] = await sourcesOf(name, input as Input);
  }
  const inputs: Accounted['inputs'] = {};
  const executor = threadExecutor(explicit.threads);
  try {
    const outcome = await runLocal(
      analysis,
      { sources, explicit, onRead: (name, report) => (inputs[name] = report) },
      executor,
    );
    const result: { warnings?: string[] } = analysis.result(outcome);
    const warnings = [...Object.values(inputs).flatMap(wordInputReport), ...(result.warnings ?? [])];
    return { ...result, warnings, inputs };
  } finally {
    await executor.close();
  }
}

export function libraryFunction<
  Kinds extends InputKinds,
  Schema extends OptionSchema,
  Outcome extends object,
  Result extends object,
>(entry: {
  analysis: () => Promise<Analysis<Kinds, Schema, Outcome, Result>>;
}): LibraryFunction<Kinds, Schema, Result> {
  const run = async (...args: unknown[]): Promise<object> => call(await entry.analysis(), args);
  return run as LibraryFunction<Kinds, Schema, Result>;
}
