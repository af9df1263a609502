// Chooses the charts of a mail: those of its reader's scope and fields of expertise.
import type { Condition } from '@portent/domain';
import { type AlertFilter, SCOPE } from '../alerts/filter.ts';
import { type Baseline, baselineOf, type Compared, comparedOf } from '../kpi/reference.ts';
import type { Kpi, KpiResult, PlaceLevel } from '../kpi/result.ts';
import { describeSeries } from '../kpi/wording.ts';

/** The KPIs of the last whole periods. */
export interface RecentKpis {
  baseline: Baseline;
  periods: string[];
  kpis: Kpi[];
}

export interface Bar extends Compared {
  label: string;
}

export interface Ranking {
  /** What is ranked, in the plural. */
  subject: string;
  /** The first of them, by falling count. */
  bars: Bar[];
  total: number;
}

export interface ScopeChart {
  feed: string;
  title: string;
  baseline: Baseline;
  /** A bar for each period. The rankings are of the last. */
  series: Bar[];
  rankings: Ranking[];
}

type Reader = Pick<AlertFilter, 'scope' | 'places' | 'topics'>;
type Told = Pick<Condition, 'place' | 'topic'>;

interface Place {
  levels: PlaceLevel[];
  name: string | null;
}

const PERIODS = 12;
const RANKED = 8;
const AREA_LEVELS: PlaceLevel[] = ['area', 'green-area'];

export function recentKpis(result: KpiResult): RecentKpis {
  const whole = result.kpis.filter(({ partial }) => !partial);
  const periods = [...new Set(whole.map(({ period }) => period))].slice(-PERIODS);
  return { baseline: baselineOf(result), periods, kpis: whole.filter(({ period }) => period >= periods[0]) };
}

function isSame(a: string | null, b: string | null): boolean {
  return a?.toLowerCase() === b?.toLowerCase();
}

/** Of the names that a reader chose, those that the mail has alerts for. */
function toldOf(names: string[], told: (string | null)[]): string[] {
  return names.filter((name) => told.some((each) => isSame(each, name)));
}

function placesOf({ scope, places }: Reader, alerts: Told[]): Place[] {
  const [, level, name] = SCOPE.exec(scope ?? '') ?? [];
  if (level === 'district/') return [{ levels: ['district'], name }];
  if (level === 'area/') return [{ levels: AREA_LEVELS, name }];
  if (places.length === 0) return [{ levels: ['city'], name: null }];
  const told = alerts.map(({ place }) => place);
  return toldOf(places, told).map((each) => ({ levels: AREA_LEVELS, name: each }));
}

function rankingOf(subject: string, kpis: Kpi[], label: (kpi: Kpi) => string, baseline: Baseline): Ranking {
  const bars = kpis
    .toSorted((a, b) => b.count - a.count)
    .slice(0, RANKED)
    .map((kpi) => ({ label: label(kpi), ...comparedOf(kpi, baseline) }));
  return { subject, bars, total: kpis.length };
}

/** The city ranks its districts, or its areas if it has none. Every place ranks the parts of the topic. */
function rankingsOf({ kpis, periods, baseline }: RecentKpis, { level, area, category }: Kpi): Ranking[] {
  const latest = kpis.filter(({ period }) => period === periods.at(-1));
  const ofTopic = latest.filter((kpi) => kpi.category === category && kpi.subcategory === null);
  const partLevel = ofTopic.some((kpi) => kpi.level === 'district') ? 'district' : 'area';
  const places = level === 'city' ? ofTopic.filter((kpi) => kpi.level === partLevel) : [];
  const isPart = (kpi: Kpi): boolean =>
    category === null
      ? kpi.category !== null && kpi.subcategory === null
      : kpi.category === category && kpi.subcategory !== null;
  const topics = latest.filter((kpi) => kpi.level === level && kpi.area === area && isPart(kpi));
  const subject = category === null ? 'categories' : 'sub-categories';
  return [
    rankingOf(`${partLevel}s`, places, (kpi) => kpi.area!, baseline),
    rankingOf(subject, topics, (kpi) => kpi.subcategory ?? kpi.category!, baseline),
  ].filter(({ total }) => total > 1);
}

/** A chart for each of the reader's places and fields that `alerts` are about. Without fields it is of all reports. */
export function scopeCharts(feed: string, recent: RecentKpis, reader: Reader, alerts: Told[]): ScopeChart[] {
  const { baseline, periods, kpis } = recent;
  const told = alerts.map(({ topic }) => topic);
  const topics = reader.topics.length > 0 ? toldOf(reader.topics, told) : [null];
  return placesOf(reader, alerts).flatMap(({ levels, name }) =>
    topics.flatMap((topic): ScopeChart | [] => {
      const own = kpis.filter(
        (kpi) =>
          kpi.subcategory === null &&
          levels.includes(kpi.level) &&
          isSame(kpi.area, name) &&
          isSame(kpi.category, topic),
      );
      if (own.length === 0) return [];
      const series = periods.map((label): Bar => {
        const kpi = own.find(({ period, level }) => period === label && level === own[0].level);
        return {
          label,
          ...(kpi ? comparedOf(kpi, baseline) : { count: 0, reference: null, interval: null }),
        };
      });
      return { feed, title: describeSeries(own[0]), baseline, series, rankings: rankingsOf(recent, own[0]) };
    }),
  );
}
