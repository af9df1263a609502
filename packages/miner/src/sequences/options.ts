import { duration, wholeNumber, withDefault } from '@portent/domain';
import { colocateOptions } from '../colocate/options.ts';

export const sequencesOptions = {
  ...colocateOptions,
  within: withDefault(duration, '15m', 'greatest time between neighbours, and between steps'),
  length: withDefault(wholeNumber(2, 100), '2', 'steps in a sequence'),
  minCount: withDefault(wholeNumber(1), '1', 'least support1 of a sequence'),
};
