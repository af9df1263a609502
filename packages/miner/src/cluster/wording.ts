// What the terminal and the page both say of a clustering.
import { counted, grouped, percent } from '@portent/domain';
import type { Cluster, ClusterMethod, ClusterResult, Distribution } from './result.ts';

export const METHOD_NAMES: Record<ClusterMethod, string> = {
  density: "density (SeLINA's levels of DBSCAN)",
  mixture: 'a Gaussian mixture',
  'k-means': 'k-means',
  none: 'no method',
};

/** Rounds to the place of the third digit of `scale`, such as a difference that must show, but keeps whole units. */
export function plainNumber(value: number, scale: number = value): string {
  const decimals = scale === 0 ? 3 : 2 - Math.floor(Math.log10(Math.abs(scale)));
  return grouped(Number(value.toFixed(Math.min(20, Math.max(0, decimals)))));
}

export function wordHeadline({ clusters, labels, choice }: ClusterResult): string {
  const noise = labels.filter((label) => label < 0).length;
  const rows = `${counted(labels.length, 'row')}${noise > 0 ? ` (${grouped(noise)} of noise)` : ''}`;
  if (choice.method !== 'none')
    return `${counted(clusters.length, 'cluster')} in ${rows}, by ${METHOD_NAMES[choice.method]}.`;
  return `No groups in ${rows}: they are one cluster.`;
}

export function wordColumns({ features, loggedFeatures }: ClusterResult): string {
  const list = (names: string[]): string =>
    names.length > 8 ? `${names.slice(0, 6).join(', ')} and ${names.length - 6} more` : names.join(', ');
  const logged = loggedFeatures.length === features.length ? 'all' : `with ${list(loggedFeatures)}`;
  return `Clustered on ${list(features)}${loggedFeatures.length > 0 ? `, ${logged} on a log scale` : ''}.`;
}

export function wordTraits({ traits }: Cluster): string {
  const words = traits.map(
    ({ feature, median, overall }) =>
      `${median > overall ? 'high' : 'low'} ${feature} (${plainNumber(median, median - overall)})`,
  );
  return words.join(', ') || 'nothing: it is near the middle';
}

/** How many values a column has in a cluster, and its commonest ones or else its median. */
export function wordValues({ distinct, deciles, common }: Distribution, shown: number): string {
  const usual = common.slice(0, shown).map(({ value, share }) => `${value} (${percent(share)})`);
  if (usual.length === 0 && deciles.length > 0) usual.push(`median ${plainNumber(deciles[5])}`);
  return `${counted(distinct, 'distinct value')}${usual.length > 0 ? `; ${usual.join(', ')}` : ''}`;
}
