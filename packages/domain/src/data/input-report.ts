import { counted, grouped, quote } from '../text/wording.ts';

export interface SkippedRows {
  reason: string;
  count: number;
  /** Where the first such row is, and what it holds. */
  example: string;
}

/** What a column was taken for. */
export interface ColumnRole {
  role: string;
  column: string;
}

/** What became of an input's rows. */
export interface InputReport {
  source: string;
  /** Rows found, skipped ones included. */
  rows: number;
  skipped: SkippedRows[];
  /** Assumptions made while reading. */
  notes: string[];
  /** Datasets of the first release have none. */
  roles?: ColumnRole[];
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

/** 'time from "Date", category from "Primary Type"'. A role without a column describes the whole file. */
export function wordRoles(roles: ColumnRole[]): string {
  return roles.map(({ role, column }) => (column ? `${role} from ${quote(column)}` : role)).join(', ');
}
