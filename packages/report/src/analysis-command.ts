// What an analysis says about its command. The command line derives the arguments and the other flags from the analysis.
import type {
  AnyAnalysis,
  ExplicitOptions,
  ModelData,
  OptionSchema,
  OptionsOf,
  ShardRunner,
} from '@portent/domain';
import type { PageContext } from './page.ts';
import type { CsvRow, Views } from './views.ts';

/** What the command line offers to a command that does more than run its analysis and show the outcome. */
export interface CommandRun<Schema extends OptionSchema, Outcome> {
  explicit: ExplicitOptions<Schema>;
  options: OptionsOf<Schema>;
  /** The files of the main input. */
  paths: string[];
  format: string;
  hasReport: boolean;
  isRemote: boolean;
  /** Runs the analysis, or a variant of it, and says its warnings. `request` has more fields for the gRPC request. */
  analyse(changes?: {
    analysis?: AnyAnalysis;
    explicit?: ExplicitOptions<Schema>;
    request?: object;
  }): Promise<Outcome>;
  /** Writes the page if one was asked for, and prints the views. */
  show(outcome: Outcome): Promise<void>;
  print(views: Views): Promise<void>;
  /** Says warnings that come from no analysis. */
  warn(warnings: string[]): void;
  /** Writes text where the results go. */
  write(text: string[]): Promise<void>;
  writeCsv(path: string, rows: Iterable<CsvRow>): Promise<void>;
  /** Has the shards that `work` runs write straight to where the results go. */
  streaming(work: () => Promise<unknown>): Promise<void>;
  /** Starts the workers on a job's code while the input is still being read. */
  warmUp(job: ShardRunner): void;
  readModel(): Promise<ModelData>;
}

export interface AnalysisCommand<
  Schema extends OptionSchema,
  Outcome extends object,
  Own extends OptionSchema = OptionSchema,
> {
  analysis: Omit<AnyAnalysis, 'options' | 'result'> & { options: Schema; result(outcome: Outcome): object };
  /** What each input holds. A required input is an argument, and an optional one a flag. */
  inputs: Record<string, string>;
  /** Arguments that work in the folder where `portent demo` ran. */
  example: string;
  /** Flags of the command alone, which neither the library nor gRPC has. */
  options?: Own;
  /** Those of them that name a file to write. */
  outputs?: (keyof Own & string)[];
  savesModel?: boolean;
  hasGeoJson?: boolean;
  /** Its page has a map, so it takes `--areas` and `--tiles`, which reach the page in its context. */
  hasMap?: boolean;
  /** Its analysis has `areas` as an input, and its page still gets their outlines in its context. */
  outlinesAreas?: boolean;
  /** The command does something useful without its main input. */
  filesAreOptional?: boolean;
  views(outcome: Outcome, options: OptionsOf<Schema & Own>): Views;
  /** It imports its page only when called, since charts are slow to load. */
  page?(outcome: Outcome, context: PageContext, options?: OptionsOf<Schema & Own>): Promise<string>;
  run?(run: CommandRun<Schema & Own, Outcome>): Promise<void>;
}

export type AnyAnalysisCommand = AnalysisCommand<OptionSchema, object>;

/** Gives the command's functions the types of its analysis. */
export function analysisCommand<
  Schema extends OptionSchema,
  Outcome extends object,
  Own extends OptionSchema = Record<never, never>,
>(command: AnalysisCommand<Schema, Outcome, Own>): AnyAnalysisCommand {
  return command;
}
