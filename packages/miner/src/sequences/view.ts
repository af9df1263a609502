import { textTable, type Views } from '@portent/report/text';
import { colocateViews } from '../colocate/view.ts';
import type { Sequence, SequencesResult } from './result.ts';

const CONFIDENCES = ['confidence1', 'confidence2', 'confidence3', 'confidenceRatio'] as const;

function wordSteps({ steps }: Sequence): string {
  return steps.map((types) => types.join(' + ')).join(' => ');
}

export function sequencesViews(result: SequencesResult): Views {
  const { sequences } = result;
  return {
    ...colocateViews(result),
    table: () =>
      textTable<Sequence>(sequences, [
        { heading: 'support1', isNumber: true, cell: ({ support1 }) => String(support1) },
        ...CONFIDENCES.map((name) => ({
          heading: name,
          isNumber: true,
          cell: (sequence: Sequence) => sequence[name]?.toFixed(4) ?? '-',
        })),
        { heading: 'Around', cell: ({ aggregator }) => aggregator },
        { heading: 'Steps', cell: wordSteps },
      ]),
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
