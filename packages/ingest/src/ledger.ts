import { counted, grouped, type InputReport, PortentError, type SkippedRows } from '@portent/domain';
import { FolderConventions } from './table/folder-conventions.ts';
import { GrainTally } from './table/grain-tally.ts';

/** Accounts for every row of an input, so that none is dropped in silence. */
export class Ledger {
  rows = 0;
  /** Rows that --where, --since or --until left out. They are not among `rows`. */
  unselected = 0;
  /** The column that each role was given, by the role's name. Later files follow it where they can. */
  readonly roles = new Map<string, string>();
  readonly times = new GrainTally();
  readonly conventions = new FolderConventions();
  #unreadable = 0;
  readonly #skipped = new Map<string, SkippedRows>();
  readonly #notes = new Set<string>();

  constructor(readonly source: string) {}

  /** A row that cannot be read. `example` is called only for the first of its reason. */
  reject(reason: string, example: () => string): void {
    this.#unreadable++;
    this.omit(reason, example);
  }

  /** Rows that were read well but are of no use, such as repeats. */
  omit(reason: string, example: () => string, count: number = 1): void {
    const known = this.#skipped.get(reason);
    if (known) known.count += count;
    else this.#skipped.set(reason, { reason, count, example: example() });
  }

  note(text: string): void {
    this.#notes.add(text);
  }

  absorb(other: Ledger): void {
    this.rows += other.rows;
    this.unselected += other.unselected;
    this.times.absorb(other.times);
    for (const [role, column] of other.roles) if (!this.roles.has(role)) this.roles.set(role, column);
    this.#unreadable += other.#unreadable;
    for (const { reason, count, example } of other.#skipped.values()) this.omit(reason, () => example, count);
    for (const text of other.#notes) this.note(text);
  }

  /** Throws if the input has no rows, or if most of them are unreadable. */
  check(): void {
    this.conventions.check();
    if (this.rows === 0 && this.unselected > 0)
      throw new PortentError(
        'input',
        `None of the ${counted(this.unselected, 'row')} of ${this.source} meets --where, --since and --until.`,
      );
    if (this.rows === 0) throw new PortentError('input', `${this.source} has no rows.`);
    if (this.#unreadable * 2 <= this.rows) return;
    const [{ reason, example }] = this.report().skipped;
    throw new PortentError(
      'input',
      `${grouped(this.#unreadable)} of ${counted(this.rows, 'row')} of ${this.source} cannot be read. ` +
        `The main cause: ${reason}, as at ${example}. Correct the file, or name the right column with its flag.`,
    );
  }

  report(): InputReport {
    const skipped = [...this.#skipped.values()].sort((a, b) => b.count - a.count);
    const roles = Array.from(this.roles, ([role, column]) => ({ role, column }));
    const selected = `The selection kept ${grouped(this.rows)} of ${counted(this.rows + this.unselected, 'row')}.`;
    const notes = [...this.#notes, ...(this.unselected > 0 ? [selected] : [])];
    return { source: this.source, rows: this.rows, skipped, notes, roles };
  }
}
