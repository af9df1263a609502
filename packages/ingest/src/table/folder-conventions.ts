// One file of a folder may not show whether the day or the month comes first, while another does.
import { PortentError } from '@portent/domain';
import type { TableOptions } from './read-options.ts';

type Settled = Pick<TableOptions, 'dateOrder' | 'decimal'>;

/** Asks for all files to be read again, in the way that some of them showed. */
class ReadAgain extends Error {
  constructor(readonly settled: Partial<Settled>) {
    super('The files must be read again.');
  }
}

/** What the files of one input have shown of their date order and decimal mark, and where they left it open. */
export class FolderConventions {
  readonly #shown = new Set<string>();
  #doubt: PortentError | undefined;

  show(way: string): void {
    this.#shown.add(way);
  }

  doubt(error: PortentError): void {
    this.#doubt ??= error;
  }

  /** Throws the doubt, unless the other files agree on an answer to it. */
  check(): void {
    if (!this.#doubt) return;
    const option = this.#doubt.field === 'decimal' ? 'decimal' : 'dateOrder';
    const shown = (option === 'decimal' ? ['point', 'comma'] : ['dmy', 'mdy']).filter((way) =>
      this.#shown.has(way),
    );
    throw shown.length === 1 ? new ReadAgain({ [option]: shown[0] }) : this.#doubt;
  }
}

/** Reads, and reads again if one file settled what another had left open. */
export async function settlingAcrossFiles<Options extends Settled, Result>(
  options: Options,
  read: (options: Options) => Promise<Result>,
): Promise<Result> {
  try {
    return await read(options);
  } catch (error) {
    if (!(error instanceof ReadAgain)) throw error;
    return settlingAcrossFiles({ ...options, ...error.settled }, read);
  }
}
