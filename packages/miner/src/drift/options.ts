import { seedOption, share, wholeNumber, withDefault } from '@portent/domain';

export const driftOptions = {
  batch: withDefault(wholeNumber(10), '10000', 'rows that are tested for drift together'),
  tolerance: withDefault(
    share,
    '0.1',
    "fall in a cluster's silhouette, or change in its share or in a column's distribution, beyond chance that is drift",
  ),
  seed: seedOption,
};
