import { percent } from '@portent/domain';
import type { CsvRow, Views } from '@portent/report/text';
import { predictionsOf, type PredictResult } from './result.ts';

export function predictViews(result: PredictResult): Views {
  function* csv(): Generator<CsvRow> {
    yield ['label', ...result.classes.map((label) => `p(${label})`), 'because'];
    for (const { label, probabilities, because } of predictionsOf(result))
      yield [label, ...result.classes.map((each) => probabilities[each]), because.join('; ')];
  }
  function* table(): Generator<string> {
    const width = Math.min(
      40,
      result.classes.reduce((most, { length }) => Math.max(most, length), 'Label'.length),
    );
    yield `${'Label'.padEnd(width)}  Chance  Why`;
    for (const { label, probabilities, because } of predictionsOf(result))
      yield `${label.padEnd(width)}  ${percent(probabilities[label]).padStart(6)}  ${because[0] ?? 'no rule matches'}`;
  }
  return { json: () => ({ predictions: predictionsOf(result) }), table, csv };
}
