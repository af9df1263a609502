import { textTable, type Views } from '@portent/report/text';
import { colocateViews, TERMINAL_ROWS, wordRest } from '../colocate/view.ts';
import { wordLead } from '../colocate/wording.ts';
import type { Sequence, SequencesResult } from './result.ts';
import { COLUMNS_MEAN, SEQUENCE_COLUMNS, wordCommonest } from './wording.ts';

const CONFIDENCES = ['confidence1', 'confidence2', 'confidence3', 'confidenceRatio'] as const;

function wordSteps({ steps }: Sequence): string {
  return steps.map((types) => types.join(' + ')).join(' => ');
}

export function sequencesViews(result: SequencesResult): Views {
  const { sequences } = result;
  return {
    ...colocateViews(result),
    table: () => [
      wordLead(result)[0],
      wordCommonest(result),
      ...(sequences.length === 0
        ? []
        : [
            '',
            ...textTable(sequences.slice(0, TERMINAL_ROWS), SEQUENCE_COLUMNS),
            ...wordRest(sequences.length),
            '',
            ...COLUMNS_MEAN,
          ]),
    ],
    csv: () => [
      ['aggregator', 'steps', 'support1', ...CONFIDENCES],
      ...sequences.map((sequence) => [
        sequence.aggregator,
        wordSteps(sequence),
        sequence.support1,
        ...CONFIDENCES.map((name) => sequence[name]),
      ]),
    ],
  };
}
