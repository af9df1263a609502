import {
  distance,
  duration,
  oneOf,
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
  maxLength: optional(
    wholeNumber(2, 1000),
    'most types in a pattern (default: any, but 2 where events have thousands of neighbours)',
  ),
  by: optional(
    oneOf('index', 'lift'),
    'order of the patterns (default: index, but tables for reading start with what exceeds chance)',
  ),
  permutations: withDefault(
    wholeNumber(0, 100_000),
    '0',
    'shuffles of the types for a test of chance; 99 allows a p-value of 0.01',
  ),
  examples: withDefault(wholeNumber(0, 100), '5', 'example places for each pattern'),
  places: optional(
    wholeNumber(0, 1000),
    'busiest places to list for each leading pattern (default: 10 with a report, else none)',
  ),
  maxResults: withDefault(
    wholeNumber(1, 10_000_000),
    '200000',
    'most patterns to try, and most sequences to count',
  ),
  seed: seedOption,
};

export type ColocateOptions = OptionsOf<typeof colocateOptions>;
