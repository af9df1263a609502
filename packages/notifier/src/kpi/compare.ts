// Makes the KPIs: each series' count in each period, beside that of the period before as NED has it.
import { adjustPValues, DAY_MS, GRAIN_MS, grouped, PortentError, SLOTS, sum } from '@portent/domain';
import { intervalOf, type Judged } from './baseline/judge-series.ts';
import { lengthOf } from './baseline/timeline.ts';
import { binomialP } from './binomial.ts';
import { periodName, yearOf } from './calendar.ts';
import type { Closings } from './closing/closings.ts';
import type { KpiContext } from './context.ts';
import { MOMENTS } from './count-job.ts';
import type { KpiOptions } from './options.ts';
import type { Kpi } from './result.ts';
import type { Series } from './series.ts';

type Comparison = Pick<Kpi, 'previousCount' | 'change' | 'severity' | 'pValue'>;

const MAX_KPIS = 2_000_000;
/** A category without new reports is listed for its backlog alone from this size on. One old report would be listed for ever. */
const LEAST_LISTED_BACKLOG = 5;
const NOT_COMPARED: Comparison = { previousCount: null, change: null, severity: null, pValue: null };

function hundredths(value: number): number {
  return Math.round(100 * value) / 100;
}

function severityOf(change: number, { stable, substantial }: KpiOptions): Kpi['severity'] {
  if (Math.abs(change) <= stable) return 'stable';
  return Math.abs(change) <= substantial ? 'substantial' : 'critical';
}

/** Each pair is this period's and then the previous one's. */
function comparisonOf(
  [count, previous]: number[],
  populations: number[],
  lengths: number[],
  options: KpiOptions,
): Comparison {
  const [now, before] = populations.includes(0) ? [1, 1] : populations;
  // One division, so that a change of exactly 2% meets that bound.
  const change = (count * before - previous * now) / (previous * now);
  return {
    previousCount: previous,
    change: previous === 0 ? null : change,
    severity: severityOf(change, options),
    pValue: binomialP(count, count + previous, (now * lengths[0]) / (now * lengths[0] + before * lengths[1])),
  };
}

export function breakdownOf(
  { moments }: Series,
  period: number,
  { timeGrain }: KpiContext,
): Pick<Kpi, 'byDayKind' | 'bySlot'> {
  const counts = Array.from({ length: MOMENTS }, (_, moment) => moments.get(period * MOMENTS + moment) ?? 0);
  const [night, morning, afternoon, evening] = SLOTS.map(
    (_, slot) => counts[slot] + counts[slot + SLOTS.length],
  );
  return {
    byDayKind:
      timeGrain === 'month'
        ? null
        : { working: sum(counts.slice(0, SLOTS.length)), holiday: sum(counts.slice(SLOTS.length)) },
    bySlot: GRAIN_MS[timeGrain] >= DAY_MS ? null : { night, morning, afternoon, evening },
  };
}

function kpisOf(
  number: number,
  all: Series[],
  judged: Map<Series, Judged> | undefined,
  closings: Closings,
  context: KpiContext,
): Kpi[] {
  const { options, coverage, gazetteer } = context;
  const period = periodName(options.period, number);
  const partial = !coverage.isWhole(number);
  const both = [number, number - 1];
  const years = both.map((each) => yearOf(options.period, each));
  const lengths = both.map((each) => lengthOf(each, context));
  const isCompared = !partial && coverage.isWhole(number - 1) && !lengths.includes(0);
  const kpis = all.flatMap((series): Kpi | [] => {
    const count = series.counts.get(number) ?? 0;
    const previous = series.counts.get(number - 1) ?? 0;
    const baseline = judged?.get(series);
    const closing = closings.get(series);
    const open = closing?.open[number - coverage.first] ?? null;
    const hasPair = isCompared && count + previous > 0;
    const hasBacklog = (open ?? 0) >= (series.key.category < 0 ? 1 : LEAST_LISTED_BACKLOG);
    if (count === 0 && !hasPair && !baseline && !hasBacklog) return [];
    const populations = years.map((year) => gazetteer.population(series.key.place, year));
    const daysToClose = closing?.medianDays[number - coverage.first] ?? NaN;
    const { area, level, category, subcategory } = series.names;
    const { previousCount, change, severity, pValue } = hasPair
      ? comparisonOf([count, previous], populations, lengths, options)
      : NOT_COMPARED;
    const { byDayKind, bySlot } = breakdownOf(series, number, context);
    // Spreading these would take several times as long, and there may be millions.
    return {
      area,
      level,
      category,
      subcategory,
      period,
      partial,
      count,
      previousCount,
      incidence: populations[0] > 0 ? (1000 * count) / populations[0] : null,
      change,
      severity,
      pValue,
      adjustedPValue: null,
      expected: baseline ? hundredths(baseline.expected) : null,
      interval: baseline ? intervalOf(baseline) : null,
      byDayKind,
      bySlot,
      medianDaysToClose: Number.isNaN(daysToClose) ? null : hundredths(daysToClose),
      open,
    };
  });
  const tested = kpis.filter(({ pValue }) => pValue !== null);
  const pValues = tested.map(({ pValue }) => pValue!);
  adjustPValues(pValues, tested.length, 'benjamini-hochberg').forEach(
    (adjusted, at) => (tested[at].adjustedPValue = adjusted),
  );
  return kpis;
}

/** The KPIs of each period that the data covers. */
export function compare(
  all: Series[],
  judgements: Map<Series, Judged>[],
  closings: Closings,
  context: KpiContext,
): Kpi[][] {
  const { first, last } = context.coverage;
  const periods: Kpi[][] = [];
  for (let number = first, size = 0; number <= last; number++) {
    periods.push(kpisOf(number, all, judgements[number - first], closings, context));
    size += periods.at(-1).length;
    if (size > MAX_KPIS)
      throw new PortentError(
        'limit',
        `There are more KPIs than the limit of ${grouped(MAX_KPIS)}. Use a longer --period, or a later --from.`,
      );
  }
  return periods;
}
