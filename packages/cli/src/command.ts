import type { OptionSchema } from '@portent/domain';
import type { Session } from './session.ts';

export interface Command {
  /** Commander's notation, such as `<readings...>`, and a description. */
  arguments: [usage: string, description: string][];
  options: OptionSchema;
  /** Arguments that work in the folder where `portent demo` ran. */
  example: string;
  /** It has no results, and so none of the common options. */
  isDaemon?: boolean;
  /** `given` holds only the flags that were typed, as text. */
  run(args: string[], given: Record<string, unknown>, session: Session): Promise<void>;
}

export interface CommandEntry {
  name: string;
  summary: string;
  /** A command's code is loaded only when it is the one asked for. */
  load(): Promise<{ command: Command }>;
}
