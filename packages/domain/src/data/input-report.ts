import { counted, grouped } from '../text/wording.ts';

export interface SkippedRows {
  reason: string;
  count: number;
  /** Where the first such row is, and what it holds. */
  example: string;
}

/** What became of an input's rows. */
export interface InputReport {
  source: string;
  /** Rows found, skipped ones included. */
  rows: number;
  skipped: SkippedRows[];
  /** Assumptions made while reading. */
  notes: string[];
}

/** One line for each reason for skipping rows, and each note. */
export function wordInputReport({ source, rows, skipped, notes }: InputReport): string[] {
  return [
    ...skipped.map(
      ({ reason, count, example }) =>
        `Skipped ${grouped(count)} of ${counted(rows, 'row')}: ${reason} (first at ${example}).`,
    ),
    ...notes.map((note) => `${source}: ${note}`),
  ];
}
