export interface TextColumn<Row> {
  heading: string;
  cell(row: Row): string;
  isNumber?: boolean;
}

/** Columns are padded to at most this width, so that one long cell does not widen every row. */
const MAX_PADDED_WIDTH = 60;

/** Makes text safe to print: control characters in users' data could otherwise send commands to the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ');
}

export function* textTable<Row>(rows: Row[], columns: TextColumn<Row>[]): Generator<string> {
  const cells = [
    columns.map(({ heading }) => heading),
    ...rows.map((row) => columns.map((column) => column.cell(row))),
  ];
  const widths = columns.map((_, column) =>
    Math.min(
      MAX_PADDED_WIDTH,
      cells.reduce((width, line) => Math.max(width, line[column].length), 0),
    ),
  );
  for (const line of cells) {
    yield line
      .map((cell, column) =>
        columns[column].isNumber ? cell.padStart(widths[column]) : cell.padEnd(widths[column]),
      )
      .join('  ')
      .trimEnd();
  }
}
