import { counted, optionError, PortentError } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { tidy } from '../table/cell-text.ts';
import type { Cells, OpenTable } from '../table/cells.ts';
import { findHead, HEAD_ROWS, type HeaderHints, type SampleRow, type TableHead } from '../table/find-head.ts';
import { DistinctTexts, TypedCells } from './typed-cells.ts';
import { NO_RECORD, rowReader, type TypedRows, type TypedTable, valueText } from './typed-table.ts';

/** Columns get their roles by these rows, or by fewer in a very wide table. */
const SAMPLE_ROWS = 1000;
const SAMPLE_CELLS = 40_000;

/** The first rows as text, and the batches that were taken for them. */
async function takeSample(
  batches: AsyncIterator<TypedRows>,
  names: string[] | undefined,
): Promise<{ sample: SampleRow[]; taken: TypedRows[] }> {
  const sample: SampleRow[] = [];
  const taken: TypedRows[] = [];
  let cellCount = 0;
  const isFull = (): boolean =>
    sample.length >= SAMPLE_ROWS || (sample.length >= HEAD_ROWS && cellCount >= SAMPLE_CELLS);
  while (!isFull() && taken.length < SAMPLE_ROWS) {
    const next = await batches.next();
    if (next.done) break;
    const rows = next.value;
    const cellsOf = rowReader(rows, names);
    taken.push(rows);
    for (let row = 0; row < rows.lines.length && !isFull(); row++) {
      if (rows.widths[row] === NO_RECORD) continue;
      const cells = cellsOf(row).map((value) => tidy(valueText(value)));
      sample.push({ line: rows.lines[row], cells });
      cellCount += cells.length;
    }
  }
  return { sample, taken };
}

function headOfRecords(name: string, names: string[], sample: SampleRow[], hints: HeaderHints): TableHead {
  const { columns } = hints;
  if (names.length === 0) throw new PortentError('input', `${name} is empty.`);
  if (columns && columns.length !== names.length)
    throw optionError(
      'columns',
      `names ${counted(columns.length, 'column')}, but ${name} has ${names.length}.`,
    );
  return {
    names: columns ?? names.map(tidy),
    headerLine: 1,
    sample: sample.map(({ cells }) => cells),
    notes: columns ? ['The columns have names of their own, so --columns replaced them.'] : [],
  };
}

/** A sheet leaves out the empty cells at the end of a row. */
function padded(sample: SampleRow[]): SampleRow[] {
  const length = Math.max(0, ...sample.map(({ cells }) => cells.length));
  return sample.map(({ line, cells }) => ({
    line,
    cells: Array.from({ length }, (_, column) => cells[column] ?? ''),
  }));
}

/** Finds the header of a typed table, and gives its rows as cells. */
export async function openTyped(
  name: string,
  table: TypedTable,
  decoding: Decoding,
  hints: HeaderHints,
): Promise<OpenTable> {
  const rest = (async function* (): AsyncGenerator<TypedRows> {
    yield* table.open();
  })();
  const close = (): Promise<unknown> => rest.return(undefined);
  try {
    const { sample, taken } = await takeSample(rest, table.names);
    const { notes, ...head } = table.names
      ? headOfRecords(name, table.names, sample, hints)
      : findHead(name, table.hasRecords ? sample : padded(sample), hints);
    for (const note of notes) decoding.note(note);
    const leastWidth = table.hasRecords && !table.names ? 0 : head.names.length;
    const distinct: DistinctTexts[] = [];
    const distinctOf = (column: number): DistinctTexts => (distinct[column] ??= new DistinctTexts(name));
    async function* batches(): AsyncGenerator<Cells> {
      for (const rows of taken.splice(0)) yield new TypedCells(rows, leastWidth, distinctOf);
      for await (const rows of rest) yield new TypedCells(rows, leastWidth, distinctOf);
    }
    return { ...head, isJson: table.hasRecords, batches: batches(), close };
  } catch (error) {
    await close();
    throw error;
  }
}
