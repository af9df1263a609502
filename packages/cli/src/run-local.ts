import {
  type AnyAnalysis,
  type Executor,
  type ExplicitOptions,
  type InputKinds,
  type InputReport,
  type InputsOf,
  kindOf,
  type ModelData,
  type OptionSchema,
  type Products,
  runAnalysis,
  storeInMemory,
  withDefaults,
} from '@portent/domain';
import { READERS, readOptions, type Source } from '@portent/ingest';
import { localRunner } from './analyses.ts';
import { readingFor } from './reader-options.ts';

export interface LocalRequest {
  /** By the name of the input. */
  sources: Record<string, Source[] | undefined>;
  /** The options of the analysis and of its readers. */
  explicit: ExplicitOptions<OptionSchema>;
  onRead(input: string, report: InputReport): void;
}

/** Reads the inputs and runs an analysis in this process, for the command line and the library alike. */
export async function runLocal(
  analysis: AnyAnalysis,
  request: LocalRequest,
  executor: Executor,
): Promise<object & Products> {
  const { sources, explicit } = request;
  const inputs: Partial<InputsOf<InputKinds>> = {};
  for (const [name, input] of Object.entries(analysis.inputs)) {
    if (!sources[name]) continue;
    const reading = withDefaults(
      readOptions,
      readingFor(analysis, explicit, inputs.model as ModelData | undefined),
    );
    const { data, report } = await READERS[kindOf(input)](sources[name], reading, storeInMemory);
    request.onRead(name, report);
    inputs[name] = data;
  }
  return runAnalysis(analysis, inputs, explicit, localRunner(executor));
}
