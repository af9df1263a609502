// The plain names of a sequence's measures, which the terminal and the report share.
import { counted, grouped } from '@portent/domain';
import type { TextColumn } from '@portent/report/text';
import { wordLift, wordShare } from '../colocate/wording.ts';
import type { Sequence, SequencesResult } from './result.ts';

function wordSteps(steps: string[][]): string {
  return steps.map((types) => types.join(' + ')).join(', then ');
}

function wordRatio({ confidenceRatio: ratio }: Sequence): string {
  if (ratio === null) return '-';
  return ratio === Infinity ? '∞' : wordLift(ratio);
}

export const SEQUENCE_COLUMNS: TextColumn<Sequence>[] = [
  { heading: 'Times', isNumber: true, cell: ({ support1 }) => grouped(support1) },
  { heading: 'Per 100', isNumber: true, cell: ({ confidence3 }) => (100 * confidence3).toFixed(2) },
  { heading: 'Goes on', isNumber: true, cell: ({ confidence1 }) => wordShare(confidence1) },
  {
    heading: 'Anywhere',
    isNumber: true,
    cell: ({ confidence2 }) => (confidence2 === null ? '-' : wordShare(confidence2)),
  },
  { heading: 'Ratio', isNumber: true, cell: wordRatio },
  { heading: 'Near', cell: ({ aggregator }) => aggregator },
  { heading: 'What happens', cell: ({ steps }) => wordSteps(steps) },
];

export const COLUMNS_MEAN = [
  'Per 100: times for each 100 events of the type under Near.',
  'Goes on: the share of first steps near such an event that the rest follows.',
  'Anywhere: second steps that follow near a first step, for each first step in the data.',
  'Ratio: Goes on over Anywhere. Sequences are counted, not tested against chance.',
];

export function wordCommonest({ sequences, distance, within }: SequencesResult): string {
  if (sequences.length === 0) return `No sequence was found within ${distance} and ${within}.`;
  const [{ aggregator, steps, support1, confidence1 }] = sequences;
  return (
    `The commonest sequence is ${wordSteps(steps)}, within ${distance} and ${within} of one ${aggregator} event. ` +
    `It was seen ${counted(support1, 'time')}, after ${wordShare(confidence1)} of such first steps.`
  );
}
