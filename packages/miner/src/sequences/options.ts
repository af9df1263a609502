import { duration, type OptionsOf, wholeNumber, withDefault } from '@portent/domain';
import { colocateOptions } from '../colocate/options.ts';

export const sequencesOptions = {
  ...colocateOptions,
  within: withDefault(duration, '15m', 'greatest time between neighbours, and between steps'),
  length: withDefault(wholeNumber(2, 100), '2', 'steps in a sequence'),
  minCount: withDefault(wholeNumber(1), '1', 'least number of times that a sequence is seen (its support1)'),
};

export type SequencesOptions = OptionsOf<typeof sequencesOptions>;
