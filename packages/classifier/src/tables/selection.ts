// Selects rows of a table. The analysis holds only the label column; a job fetches the other cells of chosen rows.
import {
  type ArrayType,
  compareText,
  concatenate,
  countBelow,
  counted,
  type Executor,
  grouped,
  type Job,
  openDataRef,
  optionError,
  type DataRef,
  dataRefOf,
  PortentError,
  quote,
  type Random,
  sampleIndexes,
  type TableData,
  type TablePart,
} from '@portent/domain';
import { findColumn } from './features.ts';
import { MAX_CLASSES } from './model.ts';

export interface Labelling {
  column: number;
  classes: string[];
  /** For each row of the table. It means nothing for a row that is not among `rows`. */
  labels: Uint16Array;
  /** The rows that have a label. */
  rows: Int32Array;
  warnings: string[];
}

/** Some rows of a table, in its order. */
export interface Sample {
  parts: DataRef<TablePart>[];
  labels: Uint16Array;
}

/** A smaller table is processed in less time than a worker thread takes to start. */
const SMALL_CELLS = 2 ** 21;

/** A label of numbers with more values than these is most likely a measurement. */
const MAX_WHOLE_CLASSES = 20;
const MAX_FRACTIONAL_CLASSES = 10;
const NUMBER_ADVICE =
  'It seems to be a number, whereas Portent predicts classes. Group its values into a few ranges, such as low and high, or choose another --label.';

export function isSmall({ rows, columns }: TableData): boolean {
  return rows * columns.length < SMALL_CELLS;
}

export const columnJob: Job<
  { table: TableData; column: number },
  number,
  DataRef<TablePart>,
  TablePart[number],
  Float64Array
> = {
  name: 'classify.labels',
  plan: ({ table, column }) => ({ shared: column, shards: table.parts, small: true }),
  run: (column, part) => openDataRef(part)[column],
  merge: (parts) => concatenate(Float64Array, parts),
};

function labelColumn(table: TableData, labelName: string | undefined): number {
  const found = (labelName === undefined ? ['class', 'label', 'target'] : [labelName])
    .map((name) => findColumn(table, name))
    .filter((column) => column >= 0);
  if (found.length === 1) return found[0];
  const listing = `${table.source} has ${table.columns
    .slice(0, 20)
    .map(({ name }) => quote(name))
    .join(', ')}${table.columns.length > 20 ? ' and more' : ''}.`;
  throw optionError(
    'label',
    `must name the column to predict${labelName === undefined ? '' : `; found ${quote(labelName)}`}. ${listing}`,
  );
}

export async function labelRows(
  table: TableData,
  labelName: string | undefined,
  executor: Executor,
): Promise<Labelling> {
  const column = labelColumn(table, labelName);
  const { name, values } = table.columns[column];
  if (table.columns.length === 1)
    throw new PortentError('input', `${table.source} has no column but the label to learn from.`);
  const cells = await executor.execute(columnJob, { table, column });
  const rows = new Int32Array(cells.length)
    .map((_, row) => row)
    .filter((row) => (values ? cells[row] >= 0 : !Number.isNaN(cells[row])));
  const distinct = new Set<number>();
  for (let at = 0; at < rows.length && distinct.size <= MAX_CLASSES; at++) distinct.add(cells[rows[at]]);
  if (distinct.size === 0) throw optionError('label', `is ${quote(name)}, which is empty in every row.`);
  if (distinct.size > MAX_CLASSES)
    throw new PortentError(
      'limit',
      `${quote(name)} has more values than the limit of ${grouped(MAX_CLASSES)} classes. ${values ? 'Choose another --label, or group its values.' : NUMBER_ADVICE}`,
    );
  const textOf = (cell: number): string => values?.[cell] ?? String(cell);
  const sorted = [...distinct].sort((a, b) => compareText(textOf(a), textOf(b)));
  const labelOfCell = new Map(sorted.map((cell, label) => [cell, label]));
  const labels = new Uint16Array(cells.length);
  for (const row of rows) labels[row] = labelOfCell.get(cells[row])!;
  const warnings =
    rows.length < cells.length
      ? [`Skipped ${counted(cells.length - rows.length, 'row')} without a ${quote(name)}.`]
      : [];
  const isWhole = [...distinct].every(Number.isInteger);
  if (!values && distinct.size > (isWhole ? MAX_WHOLE_CLASSES : MAX_FRACTIONAL_CLASSES))
    warnings.push(
      `The label ${quote(name)} has ${counted(distinct.size, 'value')}, and each is taken for a class of its own. ${NUMBER_ADVICE}`,
    );
  return { column, classes: sorted.map(textOf), labels, rows, warnings };
}

export function subsample(rows: Int32Array, size: number, random: Random): Int32Array {
  return size >= rows.length ? rows : sampleIndexes(rows.length, size, random).map((index) => rows[index]);
}

export function rowsOfEachClass(rows: Int32Array, { labels, classes }: Labelling): Int32Array[] {
  const sizes = classes.map(() => 0);
  for (const row of rows) sizes[labels[row]]++;
  const groups = sizes.map((size) => new Int32Array(size));
  const filled = classes.map(() => 0);
  for (const row of rows) {
    const label = labels[row];
    groups[label][filled[label]++] = row;
  }
  return groups;
}

interface GatherShard {
  part: DataRef<TablePart>;
  /** For each selection, its rows within this part. Null for all of them, which need no copy. */
  picks: (Int32Array | null)[];
}

function pick(part: TablePart, rows: Int32Array): TablePart {
  const columns = Object.values(part).map((cells) => {
    const picked = new (cells.constructor as ArrayType<Int32Array>)(rows.length);
    for (let at = 0; at < rows.length; at++) picked[at] = cells[rows[at]];
    return picked;
  });
  return { ...columns };
}

export const gatherJob: Job<
  { table: TableData; selections: Int32Array[] },
  null,
  GatherShard,
  DataRef<TablePart>[],
  DataRef<TablePart>[][]
> = {
  name: 'classify.gather',
  plan({ table, selections }) {
    let end = 0;
    const shards = table.parts.map((part, index) => {
      const start = end;
      end += table.partRows[index];
      const picks = selections.map((rows) =>
        rows.subarray(countBelow(rows, start), countBelow(rows, end)).map((row) => row - start),
      );
      return {
        part,
        picks: picks.map((rows) =>
          rows.length === end - start && rows.every((row, at) => row === at) ? null : rows,
        ),
      };
    });
    return { shared: null, shards, small: isSmall(table) };
  },
  run: (_, { part, picks }) =>
    picks.map((rows) => (rows ? dataRefOf(pick(openDataRef(part), rows)) : { ...part })),
  merge: (parts, { selections }) =>
    selections.map((_, selection) => parts.map((picked) => picked[selection])),
};

/** Each selection is ascending rows, which may repeat. */
export async function gather(
  table: TableData,
  { labels }: Labelling,
  selections: Int32Array[],
  executor: Executor,
): Promise<Sample[]> {
  const parts = await executor.execute(gatherJob, { table, selections });
  return selections.map((rows, index) => ({
    parts: parts[index],
    labels: new Uint16Array(rows.length).map((_, at) => labels[rows[at]]),
  }));
}

export function openSample({ parts }: Pick<Sample, 'parts'>): TablePart {
  const opened = parts.map(openDataRef);
  if (opened.length === 1) return opened[0];
  return {
    ...Object.values(opened[0]).map((cells, column) =>
      concatenate(
        cells.constructor as ArrayType<Int32Array>,
        opened.map((part) => part[column]),
      ),
    ),
  };
}
