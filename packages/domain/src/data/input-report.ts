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

/** 'time from "Date"; lat and lon as named'. A role without a column describes the whole file. */
export function wordRoles(roles: ColumnRole[]): string {
  const others = roles
    .filter(({ role, column }) => role !== column)
    .map(({ role, column }) => (column ? `${role} from ${quote(column)}` : role));
  const asNamed = roles.flatMap(({ role, column }) => (role === column ? role : []));
  const listed = [asNamed.slice(0, -1).join(', '), asNamed.at(-1)].filter(Boolean).join(' and ');
  return [others.join(', '), listed && `${listed} as named`].filter(Boolean).join('; ');
}
