import type { ValueShare } from '../data/profile.ts';
import { compareText, percent } from '../text/wording.ts';

export function commonest(counts: Map<string, number>, total: number, limit: number): ValueShare[] {
  return [...counts]
    .sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]))
    .slice(0, limit)
    .map(([value, count]) => ({ value, share: count / total }));
}

export function wordShares(shares: ValueShare[]): string {
  return shares.map(({ value, share }) => `${value} ${percent(share)}`).join(', ') || 'none';
}
