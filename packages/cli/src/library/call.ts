import {
  type Analysis,
  type Distance,
  type Duration,
  type Executor,
  type Format,
  type InputKinds,
  type InputReport,
  type OptionSchema,
  type OptionsOf,
  parseOptions,
  PortentError,
  quote,
} from '@portent/domain';
import { analyseHere, checkOptions } from '../analyse-here.ts';
import { threadExecutor, threadsOption } from '../threads.ts';
import { type Input, sourcesOf } from './input.ts';

/** The command's flags in camelCase. A quantity is text with its unit, such as '15m' or '500m'. */
export type Options<Schema extends OptionSchema> = {
  [Name in keyof Schema]?: NonNullable<OptionsOf<Schema>[Name]> extends Duration | Distance
    ? string
    : OptionsOf<Schema>[Name];
} & { threads?: number };

export interface Accounted {
  /** For each input, its rows, those that were skipped with the reasons, and what was assumed. */
  inputs: Record<string, InputReport>;
}

interface Call {
  inputs: Record<string, Input | undefined>;
  given: object;
  /** The options of its readers. */
  readers: OptionSchema;
  reading?: object;
}

export async function call<Kinds extends InputKinds, Outcome extends object>(
  chosen: Analysis<Kinds, Outcome> | ((executor: Executor) => Analysis<Kinds, Outcome>),
  { inputs, given, readers, reading }: Call,
): Promise<Outcome & Accounted & { model?: Format }> {
  const executor = threadExecutor(parseOptions({ threads: threadsOption }, given).threads);
  try {
    const analysis = typeof chosen === 'function' ? chosen(executor) : chosen;
    const unknown = Object.keys(given).find(
      (name) => !Object.hasOwn({ ...analysis.options, ...readers, threads: true }, name),
    );
    if (unknown)
      throw new PortentError('input', `${analysis.name} has no option ${quote(unknown)}.`, {
        field: unknown,
      });
    checkOptions(analysis, given, inputs);
    const wanted = Object.entries(analysis.inputs).filter(
      ([name, kind]) => inputs[name] !== undefined || !kind.endsWith('?'),
    );
    const sources = Object.fromEntries(
      await Promise.all(wanted.map(async ([name]) => [name, await sourcesOf(name, inputs[name]!)] as const)),
    );
    const reports: Accounted['inputs'] = {};
    const outcome = await analyseHere(
      analysis,
      { sources, given, reading, onRead: (name, report) => (reports[name] = report) },
      executor,
    );
    return { ...outcome, inputs: reports };
  } finally {
    await executor.close();
  }
}
