import { counted, grouped, indexOfLargest, percent } from '@portent/domain';
import { type CsvRow, textTable, type Views } from '@portent/report/text';
import { type Prediction, predictionsOf, type PredictResult } from './result.ts';

const ROWS_SHOWN = 15;
const CLASSES_SHOWN = 5;
/** A line has room for about this much of a reason. Only whole rules are left off, and never the first. */
const WHY_WIDTH = 100;

function summary({ label, classes, probabilities }: PredictResult): string {
  const counts = classes.map(() => 0);
  for (let at = 0; at < probabilities.length; at += classes.length)
    counts[indexOfLargest(probabilities, at, at + classes.length)]++;
  const given = [...classes.keys()].filter((each) => counts[each] > 0).sort((a, b) => counts[b] - counts[a]);
  const listing = given
    .slice(0, CLASSES_SHOWN)
    .map((each) => `${label}=${classes[each]} for ${grouped(counts[each])}`);
  if (given.length > CLASSES_SHOWN)
    listing.push(`and ${counted(given.length - CLASSES_SHOWN, 'other class', 'other classes')}`);
  return `${counted(probabilities.length / classes.length, 'row')}: ${listing.join(', ')}`;
}

function shortened(why: string): string {
  const end = Math.max(why.lastIndexOf('); ', WHY_WIDTH), why.indexOf('); '));
  return why.length <= WHY_WIDTH || end < 0 ? why : `${why.slice(0, end + 1)}; …`;
}

function* predictionLines(result: PredictResult): Generator<string> {
  const shown: (Prediction & { row: number })[] = [];
  for (const prediction of predictionsOf(result)) {
    if (shown.length === ROWS_SHOWN) break;
    shown.push({ ...prediction, row: shown.length + 1 });
  }
  yield summary(result);
  yield '';
  yield* textTable(shown, [
    { heading: result.idColumn ?? 'Row', cell: ({ id, row }) => id ?? String(row) },
    { heading: result.label, cell: ({ label }) => label },
    { heading: 'Chance', isNumber: true, cell: ({ label, probabilities }) => percent(probabilities[label]) },
    { heading: 'Why', cell: ({ why }) => shortened(why) },
  ]);
  const left = result.probabilities.length / result.classes.length - shown.length;
  if (left > 0) yield `… and ${counted(left, 'more row')}. --format csv or json gives them all.`;
}

function* csvRows(result: PredictResult): Generator<CsvRow> {
  const { classes, idColumn } = result;
  yield [
    ...(idColumn ? [idColumn] : []),
    'label',
    ...classes.map((label) => `p(${label})`),
    'because',
    'weights',
    'why',
  ];
  for (const { id, label, probabilities, because, weights, why } of predictionsOf(result)) {
    const chances = classes.map((each) => probabilities[each]);
    yield [...(id === undefined ? [] : [id]), label, ...chances, because.join('; '), weights.join('; '), why];
  }
}

export function predictViews(result: PredictResult): Views {
  return {
    json: () => ({ predictions: predictionsOf(result) }),
    table: () => predictionLines(result),
    csv: () => csvRows(result),
  };
}
