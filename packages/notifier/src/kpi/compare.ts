import {
  adjustPValues,
  compareText,
  counted,
  grouped,
  percent,
  PortentError,
  type TimeGrain,
} from '@portent/domain';
import { binomialP } from './binomial.ts';
import { dayKindOf, firstDayOf, periodName, yearOf } from './calendar.ts';
import { type Cell, MOMENTS } from './count-job.ts';
import type { Coverage } from './coverage.ts';
import { CITY, type Gazetteer } from './gazetteer.ts';
import type { KpiOptions } from './options.ts';
import type { Kpi, KpiAlert } from './result.ts';

/** What is known of a city and its reports, beside their counts. */
export interface KpiContext {
  options: KpiOptions;
  gazetteer: Gazetteer;
  coverage: Coverage;
  timeGrain: TimeGrain;
  categories: string[];
  subcategories: string[];
  holidays: Set<number>;
}

interface Series extends Pick<Kpi, 'area' | 'level' | 'category' | 'subcategory'> {
  place: number;
  counts: Map<number, number>;
}

const LEVELS = ['city', 'district', 'area', 'green-area'];
const MAX_KPIS = 2_000_000;

function rollUp(cells: Cell[], { gazetteer, categories, subcategories }: KpiContext): Series[] {
  const all = new Map<string, Series>();
  for (const { area, district, greenArea, category, subcategory, counts } of cells) {
    const topics = [
      [-1, -1],
      ...(category < 0 ? [] : [[category, -1]]),
      ...(category < 0 || subcategory < 0 ? [] : [[category, subcategory]]),
    ];
    for (const place of [CITY, district, area, greenArea].filter((each) => each >= 0)) {
      for (const [topic, subtopic] of topics) {
        const key = `${place} ${topic} ${subtopic}`;
        const { name, level } = gazetteer.places[place];
        const series: Series = all.get(key) ?? {
          area: name,
          level,
          category: categories[topic] ?? null,
          subcategory: subcategories[subtopic] ?? null,
          place,
          counts: new Map(),
        };
        all.set(key, series);
        counts.forEach((count, moment) =>
          series.counts.set(
            Math.floor(moment / MOMENTS),
            (series.counts.get(Math.floor(moment / MOMENTS)) ?? 0) + count,
          ),
        );
      }
    }
  }
  const byName = (name: 'area' | 'category' | 'subcategory', a: Series, b: Series): number =>
    compareText(a[name] ?? '', b[name] ?? '');
  return [...all.values()].sort(
    (a, b) =>
      LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) ||
      byName('area', a, b) ||
      byName('category', a, b) ||
      byName('subcategory', a, b),
  );
}

/** The days that count in a period, so that a short February is no fall. Whole years count as equally long. */
function lengthOf(period: number, { options, holidays }: KpiContext): number {
  if (options.period === 'year' && !options.dayKind) return 1;
  let days = 0;
  for (
    let day = firstDayOf(options.period, period), end = firstDayOf(options.period, period + 1);
    day < end;
    day++
  )
    days += Number(!options.dayKind || dayKindOf(day, holidays) === options.dayKind);
  return days;
}

function kpisOf(number: number, all: Series[], context: KpiContext): Kpi[] {
  const { options, coverage, gazetteer } = context;
  const period = periodName(options.period, number);
  const partial = !coverage.isWhole(number);
  const years = [number, number - 1].map((each) => yearOf(options.period, each));
  const lengths = [number, number - 1].map((each) => lengthOf(each, context));
  const isCompared = !partial && coverage.isWhole(number - 1) && !lengths.includes(0);
  const kpis = all.flatMap(({ place, counts, ...names }): Kpi | [] => {
    const count = counts.get(number) ?? 0;
    const previous = counts.get(number - 1) ?? 0;
    if (count === 0 && (previous === 0 || !isCompared)) return [];
    const populations = years.map((year) => gazetteer.population(place, year));
    const bare = {
      ...names,
      period,
      partial,
      count,
      previousCount: null,
      incidence: populations[0] > 0 ? (1000 * count) / populations[0] : null,
      change: null,
      severity: null,
      pValue: null,
      adjustedPValue: null,
    };
    if (!isCompared) return bare;
    const [now, before] = populations.includes(0) ? [1, 1] : populations;
    // One division, so that a change of exactly 2% meets that bound.
    const change = (count * before - previous * now) / (previous * now);
    const severity =
      Math.abs(change) <= options.stable
        ? 'stable'
        : Math.abs(change) <= options.substantial
          ? 'substantial'
          : 'critical';
    const pValue = binomialP(
      count,
      count + previous,
      (now * lengths[0]) / (now * lengths[0] + before * lengths[1]),
    );
    return { ...bare, previousCount: previous, change: previous === 0 ? null : change, severity, pValue };
  });
  if (isCompared)
    adjustPValues(
      kpis.map(({ pValue }) => pValue!),
      kpis.length,
      'benjamini-hochberg',
    ).forEach((adjusted, at) => (kpis[at].adjustedPValue = adjusted));
  return kpis;
}

export function compare(cells: Cell[], context: KpiContext): Kpi[] {
  const all = rollUp(cells, context);
  const periods: Kpi[][] = [];
  for (let number = context.coverage.first, size = 0; number <= context.coverage.last; number++) {
    periods.push(kpisOf(number, all, context));
    size += periods.at(-1).length;
    if (size > MAX_KPIS)
      throw new PortentError(
        'limit',
        `There are more KPIs than the limit of ${grouped(MAX_KPIS)}. Use a longer --period, or a later --from.`,
      );
  }
  return periods.flat();
}

export function describeTopic({ category, subcategory }: Pick<Kpi, 'category' | 'subcategory'>): string {
  return [category ?? 'All reports', subcategory ?? []].flat().join(' / ');
}

export function changeAlerts(kpis: Kpi[], { significance }: KpiOptions): KpiAlert[] {
  return kpis
    .filter(
      ({ severity, adjustedPValue }) => severity && severity !== 'stable' && adjustedPValue! <= significance,
    )
    .sort((a, b) => compareText(b.period, a.period) || a.pValue! - b.pValue!)
    .map((kpi) => {
      const {
        area,
        level,
        category,
        subcategory,
        period,
        count,
        previousCount,
        incidence,
        change,
        adjustedPValue,
      } = kpi;
      const movement =
        change === null ? 'up from none' : `${change > 0 ? 'up' : 'down'} ${percent(Math.abs(change))}`;
      return {
        kind: 'kpi',
        area,
        level,
        category,
        subcategory,
        period,
        severity: kpi.severity === 'critical' ? 'critical' : 'warning',
        title: `${describeTopic(kpi)} in ${area ?? 'the city'}: ${movement} in ${period}`,
        because: [
          `${counted(count, 'report')}, after ${grouped(previousCount!)} in the period before`,
          `adjusted p-value ${adjustedPValue!.toPrecision(2)}`,
        ],
        values: {
          count,
          previousCount: previousCount!,
          ...(change !== null && { change }),
          ...(incidence !== null && { incidence }),
          adjustedPValue: adjustedPValue!,
        },
      };
    });
}
