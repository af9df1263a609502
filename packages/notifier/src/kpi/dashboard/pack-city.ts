// Packs a result for the dashboard's script, within a size that a browser opens at once.
import {
  type CityAlert,
  type CityChange,
  type CityData,
  type ColumnName,
  COLUMNS,
  type PackedSeries,
  type Place,
  seriesKey,
  type SeriesRef,
  type Topic,
} from '@portent/console/city-data';
import { counted, grouped } from '@portent/domain';
import { baselineOf } from '../reference.ts';
import type { Change, Kpi, KpiAlert, KpiResult, Measure } from '../result.ts';
import {
  CITY_KEY,
  compareNames,
  type Named,
  placeKey,
  topicKey,
  topicsOf,
  type TopicSeries,
} from './catalogue.ts';
import { packSeries } from './pack-series.ts';

export interface PackedCity {
  data: Omit<CityData, 'tiles'>;
  /** What the page lacks, in sentences. */
  leftOut: string[];
}

/** A topic with the series that the page has of it, by `placeKey`. */
interface KeptTopic extends Pick<Kpi, 'category' | 'subcategory'>, Pick<Topic, 'isInAllPlaces'> {
  series: Map<string, PackedSeries>;
}

/** Of the series' JSON, in characters. */
const SERIES_BUDGET = 3_000_000;
/** The share of it that the city's own series may take. */
const CITY_SHARE = 0.3;
/** Three years of weeks, or thirteen of months. */
const MAX_PERIODS = 156;
const LEAST_PERIODS = 12;
/** About what one period of a busy series takes. */
const CHARACTERS_PER_KPI = 30;
const MAX_ALERTS = 1000;
const MAX_RELATED = 50;
const LEVELS: Place['level'][] = ['city', 'district', 'area', 'green-area'];
const MEASURE_COLUMNS: Record<Measure, ColumnName> = {
  count: 'count',
  'days-to-close': 'daysToClose',
  backlog: 'open',
};

/** By `placeKey`, and in the order of the menu. An area without reports is on the map too. */
function placesOf({ kpis, outlines }: KpiResult): Map<string, Place> {
  const places = new Map<string, Place>([[CITY_KEY, { level: 'city', name: 'The whole city' }]]);
  for (const { level, area, category } of kpis)
    if (area !== null && category === null) places.set(placeKey({ level, area }), { level, name: area });
  const round = (degrees: number): number => Number(degrees.toFixed(5));
  for (const { area, rings } of outlines) {
    const key = placeKey({ level: 'area', area });
    const corners = (rings ?? []).map(({ lons, lats }) =>
      lons.map((lon, at): [number, number] => [round(lon), round(lats[at])]),
    );
    const all = [...(places.get(key)?.rings ?? []), ...corners];
    places.set(key, { level: 'area', name: area, ...(all.length > 0 && { rings: all }) });
  }
  return new Map(
    [...places].sort(
      ([, a], [, b]) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) || compareNames(a.name, b.name),
    ),
  );
}

/**
 * Spends the budget on the topics in their order: first on the city's series, and then on those of all places. The
 * totals, and each series that has an alert, are always kept.
 */
function keepTopics(
  topics: TopicSeries[],
  alerts: KpiAlert[],
  pack: (kpis: Kpi[]) => PackedSeries,
  budget: number,
): KeptTopic[] {
  const alerted = new Set(alerts.map((alert) => topicKey(alert) + placeKey(alert)));
  const needed = new Set(
    alerts.flatMap((alert) => [topicKey(alert), topicKey({ ...alert, subcategory: null })]),
  );
  let spent = 0;
  const add = ({ series }: KeptTopic, place: string, kpis: Kpi[]): void => {
    if (series.has(place)) return;
    series.set(place, pack(kpis));
    spent += JSON.stringify(series.get(place)).length;
  };
  const kept = new Map<TopicSeries, KeptTopic>();
  for (const topic of topics) {
    const { category, subcategory, byPlace } = topic;
    const key = topicKey(topic);
    if (category !== null && spent >= CITY_SHARE * budget && !needed.has(key)) continue;
    const own = { category, subcategory, isInAllPlaces: false, series: new Map<string, PackedSeries>() };
    for (const [place, kpis] of byPlace)
      if (place === CITY_KEY || alerted.has(key + place)) add(own, place, kpis);
    kept.set(topic, own);
  }
  for (const [{ category, byPlace }, own] of kept) {
    if (category === null || spent < budget) for (const [place, kpis] of byPlace) add(own, place, kpis);
    own.isInAllPlaces = own.series.size === byPlace.size;
  }
  return [...kept.values()].sort(
    (a, b) => compareNames(a.category, b.category) || compareNames(a.subcategory, b.subcategory),
  );
}

/** The first release's alerts have no measure, and no related changes. */
function packAlert(alert: KpiAlert, refOf: (named: Named) => SeriesRef): CityAlert {
  const { kind, period, severity, because } = alert;
  const related = alert.related ?? [];
  const changeOf = (change: Change): CityChange => ({
    ...refOf(change),
    title: change.title,
    column: kind === 'rule' ? null : MEASURE_COLUMNS[change.measure ?? 'count'],
  });
  return {
    ...changeOf(alert),
    period,
    severity,
    because,
    related: related.slice(0, MAX_RELATED).map(changeOf),
    moreRelated: Math.max(0, related.length - MAX_RELATED),
  };
}

/** "2 categories and 30 sub-categories" */
function wordTopics(topics: Pick<Kpi, 'subcategory'>[]): string {
  const categories = topics.filter(({ subcategory }) => subcategory === null).length;
  const subcategories = topics.length - categories;
  return [
    categories > 0 && counted(categories, 'category', 'categories'),
    subcategories > 0 && counted(subcategories, 'sub-category', 'sub-categories'),
  ]
    .filter(Boolean)
    .join(' and ');
}

export function packCity(result: KpiResult, budget: number = SERIES_BUDGET): PackedCity {
  const baseline = baselineOf(result);
  const places = placesOf(result);
  const allPeriods = [...new Set(result.kpis.map(({ period }) => period))];
  const affordable = Math.floor(budget / CHARACTERS_PER_KPI / places.size);
  const periods = allPeriods.slice(-Math.min(MAX_PERIODS, Math.max(LEAST_PERIODS, affordable)));
  const periodIndexes = new Map(periods.map((period, index) => [period, index]));
  const kpis = result.kpis.filter(({ period }) => periodIndexes.has(period));
  const alerts = result.alerts.slice(0, MAX_ALERTS);
  const allTopics = topicsOf(kpis);
  const topics = keepTopics(allTopics, alerts, (own) => packSeries(own, periodIndexes, baseline), budget);

  const placeIndexes = new Map([...places.keys()].map((key, index) => [key, index]));
  const topicIndexes = new Map(topics.map((topic, index) => [topicKey(topic), index]));
  const categoryIndex = (category: string | null): number =>
    topicIndexes.get(topicKey({ category, subcategory: null })) ?? 0;
  const refOf = (named: Named): SeriesRef => ({
    place: placeIndexes.get(placeKey(named)) ?? 0,
    topic: topicIndexes.get(topicKey(named)) ?? categoryIndex(named.category),
  });
  const series = topics.flatMap((own, topic) =>
    [...own.series].map(
      ([key, packed]) => [seriesKey({ place: placeIndexes.get(key)!, topic }), packed] as const,
    ),
  );
  const dropped = allTopics.filter((topic) => !topicIndexes.has(topicKey(topic)));
  const cityOnly = topics.filter(({ isInAllPlaces }) => !isInAllPlaces);
  return {
    data: {
      baseline,
      periods,
      partial: [...new Set(kpis.filter(({ partial }) => partial).map(({ period }) => period))],
      lastPeriod: result.lastPeriod,
      places: [...places.values()],
      topics: topics.map(({ category, subcategory, isInAllPlaces }) => ({
        name: subcategory ?? category ?? 'All reports',
        parent: category === null ? -1 : subcategory === null ? 0 : categoryIndex(category),
        isInAllPlaces,
      })),
      columns: COLUMNS.filter((name) => name === 'count' || series.some(([, packed]) => name in packed)),
      series: Object.fromEntries(series),
      alerts: alerts.map((alert) => packAlert(alert, refOf)),
    },
    leftOut: [
      periods.length < allPeriods.length &&
        `The figures of the ${counted(allPeriods.length - periods.length, 'period')} before ${periods[0]}.`,
      cityOnly.length > 0 &&
        `The figures by place of ${wordTopics(cityOnly)} with fewer reports, except where there is an alert.`,
      dropped.length > 0 &&
        `The figures of ${wordTopics(dropped)} with the fewest reports. They count in the totals.`,
      alerts.length < result.alerts.length &&
        `All but the latest ${grouped(alerts.length)} of ${grouped(result.alerts.length)} alerts.`,
    ].filter((sentence) => sentence !== false),
  };
}
