// One pass over some columns of a table, which finds where their numbers lie among the cuts, or counts their values.
import { binValues, MISSING_BIN } from '@portent/core-wasm';
import { type DataRef, type Job, openDataRef, type TableData, type TablePart } from '@portent/domain';
import { isSmall } from './selection.ts';

/** With cuts, a column's numbers are surveyed, and without them its distinct cells are counted. */
export interface SurveyRequest {
  column: number;
  cuts?: number[];
}

export interface NumberSurvey {
  /** The smallest and the largest number in each bin. An empty bin has Infinity and -Infinity. */
  least: Float64Array;
  most: Float64Array;
  isWhole: boolean;
}

/** The rows that hold each code or number. Missing cells are not counted. */
export type CellCounts = Map<number, number>;

export type Survey = NumberSurvey | CellCounts;

export function surveyNumbers(values: Float64Array, cuts: number[]): NumberSurvey {
  const bins = new Uint8Array(values.length);
  binValues(values, cuts, bins);
  const least = new Float64Array(cuts.length + 1).fill(Infinity);
  const most = new Float64Array(cuts.length + 1).fill(-Infinity);
  let isWhole = true;
  for (let row = 0; row < values.length; row++) {
    const bin = bins[row];
    if (bin === MISSING_BIN) continue;
    const value = values[row];
    if (value < least[bin]) least[bin] = value;
    if (value > most[bin]) most[bin] = value;
    isWhole &&= Number.isInteger(value);
  }
  return { least, most, isWhole };
}

function countCells(cells: TablePart[number]): CellCounts {
  const isCoded = cells instanceof Int32Array;
  const counts: CellCounts = new Map();
  for (const cell of cells) {
    if (isCoded ? cell >= 0 : !Number.isNaN(cell)) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  return counts;
}

function joined(surveys: Survey[]): Survey {
  if (surveys.every((survey) => survey instanceof Map)) {
    const total: CellCounts = new Map();
    for (const counts of surveys)
      for (const [cell, count] of counts) total.set(cell, (total.get(cell) ?? 0) + count);
    return total;
  }
  return (surveys as NumberSurvey[]).reduce((a, b) => ({
    least: a.least.map((value, bin) => Math.min(value, b.least[bin])),
    most: a.most.map((value, bin) => Math.max(value, b.most[bin])),
    isWhole: a.isWhole && b.isWhole,
  }));
}

export function surveyPart(requests: SurveyRequest[], part: TablePart): Survey[] {
  return requests.map(({ column, cuts }) =>
    cuts ? surveyNumbers(part[column] as Float64Array, cuts) : countCells(part[column]),
  );
}

export const surveyJob: Job<
  { table: TableData; requests: SurveyRequest[] },
  SurveyRequest[],
  DataRef<TablePart>,
  Survey[],
  Survey[]
> = {
  name: 'classify.survey',
  plan: ({ table, requests }) => ({ shared: requests, shards: table.parts, small: isSmall(table) }),
  run: (requests, part) => surveyPart(requests, openDataRef(part)),
  merge: (parts, { requests }) => requests.map((_, request) => joined(parts.map((part) => part[request]))),
};
