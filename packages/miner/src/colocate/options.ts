import {
  distance,
  duration,
  optional,
  type OptionsOf,
  seedOption,
  share,
  wholeNumber,
  withDefault,
} from '@portent/domain';

export const colocateOptions = {
  distance: withDefault(distance, '500m', 'greatest distance between neighbours'),
  within: optional(duration, 'greatest time between neighbours (default: any, for spatial patterns)'),
  minParticipation: withDefault(share, '0.01', 'least participation index of a pattern'),
  maxLength: optional(wholeNumber(2, 1000), 'most types in a pattern'),
  permutations: withDefault(
    wholeNumber(0, 100_000),
    '0',
    'shuffles of the types for a test of chance; 99 allows a p-value of 0.01',
  ),
  examples: withDefault(wholeNumber(0, 100), '5', 'example places for each pattern'),
  maxResults: withDefault(
    wholeNumber(1, 10_000_000),
    '200000',
    'most patterns to try, and most sequences to count',
  ),
  seed: seedOption,
};

export type ColocateOptions = OptionsOf<typeof colocateOptions>;
