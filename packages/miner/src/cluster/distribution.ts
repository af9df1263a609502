import { commonest } from '@portent/domain';
import type { Column } from './columns.ts';
import type { Distribution } from './result.ts';

const COMMON_VALUES = 5;

/** Summarises a column over the given rows: deciles for numbers, the commonest values for texts and codes. */
export function distributionOf(
  { name, values, cells }: Column,
  rows: number[],
  isCode: boolean,
): Distribution {
  const present = Float64Array.from(rows, (row) => cells[row])
    .filter((cell) => (values ? cell >= 0 : !Number.isNaN(cell)))
    .sort();
  const counts = new Map<string, number>();
  for (const cell of values || isCode ? present : []) {
    const text = values ? values[cell] : String(cell);
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  return {
    column: name,
    distinct: present.reduce((count, cell, at) => count + Number(cell !== present[at - 1]), 0),
    deciles:
      values || present.length === 0
        ? []
        : Array.from({ length: 11 }, (_, step) => present[Math.round((step * (present.length - 1)) / 10)]),
    common: commonest(counts, rows.length, COMMON_VALUES),
  };
}
