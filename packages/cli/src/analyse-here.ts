import {
  type Analysis,
  type Executor,
  type InputKinds,
  type InputReport,
  type InputsOf,
  keepHere,
  kindOf,
  parseOptions,
  type Products,
} from '@portent/domain';
import { READERS, type Source } from '@portent/ingest';

export interface LocalOrder {
  /** By the name of the input. */
  sources: Record<string, Source[] | undefined>;
  /** The options that the user set. */
  given: object;
  /** How to read the files, if not by those. */
  reading?: object;
  onRead(input: string, report: InputReport): void;
}

/** Throws for bad options, before any file is read. */
export function checkOptions<Kinds extends InputKinds>(
  analysis: Analysis<Kinds>,
  given: object,
  inputs: Record<string, unknown>,
): void {
  parseOptions(analysis.options, given);
  analysis.check?.(given, (name) => inputs[name] !== undefined);
}

/** Reads the inputs and runs an analysis in this process, for the command line and the library alike. */
export async function analyseHere<Kinds extends InputKinds, Outcome extends object>(
  analysis: Analysis<Kinds, Outcome>,
  order: LocalOrder,
  executor: Executor,
): Promise<Outcome & Products> {
  const { sources, given, reading = given } = order;
  const inputs: Record<string, unknown> = {};
  for (const [name, input] of Object.entries(analysis.inputs)) {
    if (!sources[name]) continue;
    const { data, report } = await READERS[kindOf(input)](sources[name], reading, keepHere);
    order.onRead(name, report);
    inputs[name] = data;
  }
  return analysis.run(inputs as InputsOf<Kinds>, given, executor);
}
