import { grouped, percent } from '@portent/domain';
import type { Kpi } from './result.ts';

export function describeTopic({ category, subcategory }: Pick<Kpi, 'category' | 'subcategory'>): string {
  return [category ?? 'All reports', subcategory ?? []].flat().join(' / ');
}

/** "Litter in Harbour End". */
export function describeSeries(series: Pick<Kpi, 'area' | 'category' | 'subcategory'>): string {
  return `${describeTopic(series)} in ${series.area ?? 'the city'}`;
}

/** An estimate, with a decimal only where it is small. */
export function wordEstimate(value: number): string {
  return grouped(value < 10 ? Number(value.toFixed(1)) : Math.round(value));
}

/** "up 12%", "down 40%" or "up from none". */
export function wordMovement(change: number | null): string {
  if (change === null) return 'up from none';
  return `${change > 0 ? 'up' : 'down'} ${percent(Math.abs(change))}`;
}

export function wordPValue(adjustedPValue: number): string {
  return `adjusted p-value ${adjustedPValue < 0.0001 ? 'below 0.0001' : adjustedPValue.toPrecision(2)}`;
}
