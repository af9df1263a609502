import type { Points } from '@portent/core-wasm';
import { concatenate, counted, type Executor, PortentError, type TableData } from '@portent/domain';

export interface Column {
  name: string;
  /** The distinct texts, which `cells` then indexes. It is null for a column of numbers. */
  values: string[] | null;
  cells: Float64Array;
}

export async function columnsOf(table: TableData, executor: Executor): Promise<Column[]> {
  const parts = await Promise.all(table.parts.map((part) => executor.open(part)));
  return table.columns.map((column, index) => ({
    ...column,
    cells: concatenate(
      Float64Array,
      parts.map((part) => part[index]),
    ),
  }));
}

/** The column of this name. An exact match is preferred to one that ignores case. */
export function named(columns: Column[], name: string): Column | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase())
  );
}

/** The rows that have every feature, and a warning about the rest. */
export function pointsOf(features: Column[]): { raw: Points; rows: number[]; warnings: string[] } {
  const total = features[0].cells.length;
  const rows = [...features[0].cells.keys()].filter((row) =>
    features.every(({ cells }) => !Number.isNaN(cells[row])),
  );
  if (rows.length < 2)
    throw new PortentError(
      'input',
      'Fewer than two rows have a number for every feature. Choose others with --features.',
    );
  const values = new Float64Array(rows.length * features.length);
  features.forEach(({ cells }, axis) =>
    rows.forEach((row, at) => {
      values[at * features.length + axis] = cells[row];
    }),
  );
  return {
    raw: { values, dimensions: features.length },
    rows,
    warnings:
      rows.length < total ? [`Left out ${counted(total - rows.length, 'row')} with a missing feature.`] : [],
  };
}
