// Sorts a result's KPIs into places, topics and series.
import { compareText } from '@portent/domain';
import type { Kpi } from '../result.ts';

export type Named = Pick<Kpi, 'level' | 'area' | 'category' | 'subcategory'>;

export interface TopicSeries extends Pick<Kpi, 'category' | 'subcategory'> {
  /** In the whole city. */
  reports: number;
  /** The KPIs of each series, by `placeKey`. */
  byPlace: Map<string, Kpi[]>;
}

export const CITY_KEY = placeKey({ level: 'city', area: null });

export function placeKey({ level, area }: Pick<Kpi, 'level' | 'area'>): string {
  return `${level}/${area ?? ''}`;
}

export function topicKey({ category, subcategory }: Pick<Kpi, 'category' | 'subcategory'>): string {
  return `${category?.length ?? ''} ${category ?? ''}${subcategory ?? ''}`;
}

function depthOf({ category, subcategory }: TopicSeries): number {
  return Number(category !== null) + Number(subcategory !== null);
}

/** All reports first, then the categories and then the sub-categories, each with the commonest first. */
export function topicsOf(kpis: Kpi[]): TopicSeries[] {
  const topics = new Map<string, TopicSeries>();
  for (const kpi of kpis) {
    const { category, subcategory } = kpi;
    const key = topicKey(kpi);
    if (!topics.has(key)) topics.set(key, { category, subcategory, reports: 0, byPlace: new Map() });
    const topic = topics.get(key)!;
    const place = placeKey(kpi);
    if (!topic.byPlace.has(place)) topic.byPlace.set(place, []);
    topic.byPlace.get(place)!.push(kpi);
    if (kpi.level === 'city') topic.reports += kpi.count;
  }
  return [...topics.values()].sort((a, b) => depthOf(a) - depthOf(b) || b.reports - a.reports);
}

/** "District 2" comes before "District 10", and letter case does not count. */
export function compareNames(a: string | null, b: string | null): number {
  const sortable = (name: string | null): string =>
    (name ?? '').toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  return compareText(sortable(a), sortable(b));
}
