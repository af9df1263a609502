// A column that names rows, such as an id or a person's name, says nothing of rows that training has not seen.
import type { TablePart } from './dataset.ts';

/** In fewer rows, values may all differ by chance. */
const LEAST_ROWS = 20;
/** Texts are ids if this share of the cells are distinct, or the smaller share under a name that says so. */
const DISTINCT_TEXTS = 0.5;
const DISTINCT_NAMED_TEXTS = 0.25;
/** Numbers often all differ, so they need such a name too. */
const DISTINCT_NUMBERS = 0.9;
/** A value in this share of the cells is worth a rule, whatever the others are. */
const COMMON_SHARE = 0.1;
const ID_WORD =
  /(^|[^a-z])(id|uuid|guid|key|index|idx|row|rownames|no|nr|number|code|ticket|serial|ref|unnamed)\W*\d*$|^\W*$/;

function hasIdName(name: string): boolean {
  return ID_WORD.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase());
}

export function isIdLike(name: string, cells: TablePart[number]): boolean {
  const isText = cells instanceof Int32Array;
  const isNamed = hasIdName(name);
  if (!isText && !isNamed) return false;
  const sorted = cells.filter((cell) => (isText ? cell >= 0 : !Number.isNaN(cell))).sort();
  let distinct = 0;
  let longestRun = 0;
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (sorted[end] === sorted[start]) end++;
    distinct++;
    longestRun = Math.max(longestRun, end - start);
  }
  if (sorted.length < LEAST_ROWS || distinct < LEAST_ROWS || longestRun >= COMMON_SHARE * sorted.length)
    return false;
  if (!isText) return distinct >= DISTINCT_NUMBERS * sorted.length && sorted.every(Number.isInteger);
  return distinct >= (isNamed ? DISTINCT_NAMED_TEXTS : DISTINCT_TEXTS) * sorted.length;
}
