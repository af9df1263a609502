// Words a count that is far from its baseline, by what was tested: the count beside the expected one.
import { counted, grouped, percent, type Severity } from '@portent/domain';
import { intervalOf, type Judged } from '../baseline/judge-series.ts';
import { dateOf, periodName, yearOf } from '../calendar.ts';
import { breakdownOf } from '../compare.ts';
import type { KpiContext } from '../context.ts';
import type { KpiOptions } from '../options.ts';
import type { Change, KpiAlert } from '../result.ts';
import { describeSeries, wordEstimate, wordPValue } from '../wording.ts';
import type { Finding } from './attribution.ts';
import type { Burst } from './bursts-job.ts';

/** A critical alert is a rise to this many times the expected count, by this many reports, beyond any doubt. */
const CRITICAL_FACTOR = 2.5;
const CRITICAL_EXCESS = 30;
const CRITICAL_P_VALUE = 0.001;
/** It must also weigh in the whole city: by this share of its reports, or by this many. */
const CRITICAL_CITY_SHARE = 0.03;
const WEIGHTY_EXCESS = 500;
/** One spot or one day is named if it has this share of the excess. */
const BURST_SHARE = 0.5;
/** A kind of day or a time of day is named if it has this share of the excess, and had under half as much of the reports. */
const TIME_SHARE = 0.6;
const LEAST_BURST = 5;

const TIME_PHRASES: Record<string, string> = {
  working: 'on working days',
  holiday: 'on weekends and holidays',
  night: 'at night',
  morning: 'in the morning',
  afternoon: 'in the afternoon',
  evening: 'in the evening',
};

function wordChange({ count, expected }: Judged, { baseline }: KpiOptions): string {
  const usual = baseline === 'last-year' ? "last year's rate" : 'the expected count';
  if (expected < 1) return `${counted(count, 'report')} instead of hardly any`;
  if (count === 0) return `no reports instead of about ${wordEstimate(expected)}`;
  if (count >= 10 * expected) return `${counted(count, 'report')} instead of about ${wordEstimate(expected)}`;
  if (count >= 2 * expected) return `${wordEstimate(count / expected)} times ${usual}`;
  return `${percent(Math.abs(count / expected - 1))} ${count > expected ? 'above' : 'below'} ${usual}`;
}

function changeOf(judged: Judged, number: number, { options, gazetteer, coverage }: KpiContext): Change {
  const { series, count, expected, adjustedPValue } = judged;
  const [low, high] = intervalOf(judged);
  const population = gazetteer.population(series.key.place, yearOf(options.period, number));
  return {
    measure: 'count',
    ...series.names,
    title: `${describeSeries(series.names)}: ${wordChange(judged, options)} in ${periodName(options.period, number)}`,
    values: {
      count,
      expected,
      low,
      high,
      ...(coverage.isWhole(number - 1) && { previousCount: series.counts.get(number - 1) ?? 0 }),
      ...(expected > 0 && { change: count / expected - 1 }),
      ...(population > 0 && { incidence: (1000 * count) / population }),
      adjustedPValue,
    },
  };
}

/** The kind of day and the time of day that have most of a rise, though they had few of the reports before. */
function wordTimes({ series, count, expected }: Judged, number: number, context: KpiContext): string[] {
  const countsAt = (period: number): Record<string, number> => {
    const { byDayKind, bySlot } = breakdownOf(series, period, context);
    return { ...byDayKind, ...bySlot };
  };
  const before = countsAt(number - 1);
  const total = series.counts.get(number - 1) ?? 0;
  return Object.entries(countsAt(number)).flatMap(([time, own]) => {
    const usualShare = before[time] / total;
    const isNamed =
      total >= LEAST_BURST &&
      usualShare < TIME_SHARE / 2 &&
      own - usualShare * expected >= TIME_SHARE * (count - expected);
    return isNamed
      ? `${grouped(own)} of them ${TIME_PHRASES[time]}, against ${grouped(before[time])} in the period before`
      : [];
  });
}

function severityOf({ judged, cityShare }: Finding, { substantial }: KpiOptions): Severity {
  const { count, expected, adjustedPValue } = judged;
  const isSteep =
    count >= Math.max(CRITICAL_FACTOR, 1 + substantial) * expected && count - expected >= CRITICAL_EXCESS;
  const isWeighty = cityShare >= CRITICAL_CITY_SHARE || count - expected >= WEIGHTY_EXCESS;
  return isSteep && isWeighty && adjustedPValue <= CRITICAL_P_VALUE ? 'critical' : 'warning';
}

/** `burst` is given for a rise. */
export function countAlert(
  finding: Finding,
  number: number,
  burst: Burst | undefined,
  context: KpiContext,
): KpiAlert {
  const { judged, related } = finding;
  const { options, timeGrain } = context;
  const { series, count, expected, adjustedPValue } = judged;
  const change = changeOf(judged, number, context);
  const { low, high } = change.values;
  const period = periodName(options.period, number);
  const least = Math.max(LEAST_BURST, BURST_SHARE * (count - expected));
  const spot = burst?.spot && burst.spot.excess >= least ? burst.spot : undefined;
  const hasDays = options.period !== 'day' && timeGrain !== 'month';
  const day = hasDays && burst?.day && burst.day.count >= least ? burst.day : undefined;
  const because = [
    `${counted(count, 'report')} against an expected ${wordEstimate(expected)}, where ${grouped(low)} to ${grouped(high)} would be no surprise`,
    ...(spot
      ? [
          `${grouped(spot.count)} of them within about 50 m of ${spot.lat.toFixed(4)}, ${spot.lon.toFixed(4)}, so they may be about one problem`,
        ]
      : []),
    ...(day ? [`${grouped(day.count)} of them on ${dateOf(day.day)}`] : []),
    ...(burst && hasDays && !day ? wordTimes(judged, number, context) : []),
    wordPValue(adjustedPValue),
  ];
  return {
    kind: 'kpi',
    ...change,
    period,
    severity: spot ? 'warning' : severityOf(finding, options),
    ...(spot && {
      title: `${describeSeries(series.names)}: a burst of ${counted(spot.count, 'report')} about one spot in ${period}`,
      values: { ...change.values, spotCount: spot.count, lat: spot.lat, lon: spot.lon },
    }),
    because,
    related: related.map((other) => changeOf(other, number, context)),
  };
}
