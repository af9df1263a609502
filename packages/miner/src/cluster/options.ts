import {
  listOf,
  oneOf,
  optional,
  type OptionsOf,
  realNumber,
  share,
  text,
  toggle,
  wholeNumber,
  withDefault,
} from '@portent/domain';
import { driftOptions } from '../drift/options.ts';

const columns = listOf(text('COLUMN'));

export const clusterOptions = {
  features: optional(columns, 'columns to cluster on (default: all that hold numbers)'),
  describe: optional(columns, "more columns to give each cluster's distribution of"),
  logScale: toggle('take signed logarithms first, for heavy tails'),
  levels: optional(
    wholeNumber(1, 20),
    'rounds of DBSCAN, each on the noise of the last (default: 3; with --epsilon 1)',
  ),
  tuning: withDefault(
    oneOf('neighbours', 'paper'),
    'neighbours',
    "how parameters are set; paper is SeLINA's, which tends to give fragments",
  ),
  epsilon: optional(
    realNumber('a number above 0', (value) => value > 0),
    'fix the radius, in standard deviations',
  ),
  minPoints: optional(wholeNumber(1, 100_000), 'fix the neighbours, itself included, that make a core point'),
  minShare: optional(share, 'smaller clusters are noise (default: 0.01; with --epsilon 0)'),
  ...driftOptions,
  rebuild: toggle('in the services: on drift in the live feed, cluster its latest batch and use that'),
};

export type ClusterOptions = OptionsOf<typeof clusterOptions>;
