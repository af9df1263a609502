import { type ColumnProfile, commonest, openDataRef, type TableData, type ValueShare } from '@portent/domain';

const COMMONEST_VALUES = 3;

export function extentOf(columns: ArrayLike<number>[]): {
  min: number | null;
  max: number | null;
  known: number;
  all: number;
} {
  let min = Infinity;
  let max = -Infinity;
  let known = 0;
  let all = 0;
  for (const column of columns) {
    for (let row = 0; row < column.length; row++, all++) {
      if (Number.isNaN(column[row])) continue;
      min = Math.min(min, column[row]);
      max = Math.max(max, column[row]);
      known++;
    }
  }
  return known > 0 ? { min, max, known, all } : { min: null, max: null, known, all };
}

function commonestOf(values: string[], parts: ArrayLike<number>[], rows: number): ValueShare[] {
  const counts = new Float64Array(values.length);
  for (const codes of parts)
    for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) counts[codes[row]]++;
  const repeated = values.flatMap((value, code): [string, number][] =>
    counts[code] > 1 ? [[value, counts[code]]] : [],
  );
  return commonest(new Map(repeated), rows, COMMONEST_VALUES);
}

export function columnProfiles({ columns, parts, rows }: TableData): ColumnProfile[] {
  return columns.map(({ name, values }, index) => {
    const cells = parts.map((part) => openDataRef(part)[index]);
    if (values)
      return {
        name,
        kind: 'text',
        missing: cells.reduce((sum, codes) => sum + codes.filter((code) => code < 0).length, 0),
        distinct: values.length,
        min: null,
        max: null,
        commonest: commonestOf(values, cells, rows),
      };
    const { min, max, known } = extentOf(cells);
    return { name, kind: 'number', missing: rows - known, distinct: null, min, max, commonest: [] };
  });
}
