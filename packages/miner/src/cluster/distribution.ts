import { commonest } from '@portent/domain';
import type { Column } from './columns.ts';
import type { Distribution } from './result.ts';

const COMMON_VALUES = 5;

/** Summarises a column over the given rows: deciles for numbers, the commonest values for text. */
export function distributionOf({ name, values, cells }: Column, rows: number[]): Distribution {
  const present = Float64Array.from(rows, (row) => cells[row])
    .filter((cell) => (values ? cell >= 0 : !Number.isNaN(cell)))
    .sort();
  if (!values)
    return {
      column: name,
      deciles:
        present.length === 0
          ? []
          : Array.from({ length: 11 }, (_, step) => present[Math.round((step * (present.length - 1)) / 10)]),
      common: [],
    };
  const counts = new Map<string, number>();
  for (const code of present) counts.set(values[code], (counts.get(values[code]) ?? 0) + 1);
  return { column: name, deciles: [], common: commonest(counts, rows.length, COMMON_VALUES) };
}
