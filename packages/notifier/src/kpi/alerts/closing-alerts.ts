// Alerts on reports that take longer to close, or that pile up.
import { counted, grouped } from '@portent/domain';
import type { Worsening } from '../closing/worsening.ts';
import type { Change, KpiAlert } from '../result.ts';
import type { Series, SeriesSet } from '../series.ts';
import { describeSeries, wordEstimate, wordPValue } from '../wording.ts';

/** An alert with the series that it is about, and the reports that it adds. */
export interface PlacedAlert {
  alert: KpiAlert;
  series: Series;
  reports: number;
}

/** A narrower series takes a change from a wider one if it has this share of its reports. */
const MOSTLY = 0.6;

function wordDays(days: number): string {
  return days < 1 ? 'under a day' : `${wordEstimate(days)} ${wordEstimate(days) === '1' ? 'day' : 'days'}`;
}

function changeOf(
  { measure, series, value, before, reports, adjustedPValue }: Worsening,
  period: string,
): Change {
  const shared = { measure, ...series.names };
  const subject = describeSeries(series.names);
  if (measure === 'backlog') {
    return {
      ...shared,
      title: `${subject}: the backlog grew from ${grouped(before)} to ${grouped(value)} in ${period}`,
      values: { open: value, previousOpen: before, adjustedPValue },
    };
  }
  const isKnown = Number.isFinite(value);
  return {
    ...shared,
    title: isKnown
      ? `${subject}: closing took ${wordDays(value)} in ${period}, instead of ${wordDays(before)}`
      : `${subject}: most reports of ${period} were left open, where closing took ${wordDays(before)}`,
    values: {
      count: reports,
      ...(isKnown && { medianDaysToClose: value }),
      usualDaysToClose: before,
      adjustedPValue,
    },
  };
}

function alertOf(worsening: Worsening, period: string): KpiAlert {
  const { measure, reports, adjustedPValue } = worsening;
  const evidence =
    measure === 'backlog'
      ? `that is ${counted(Math.round(reports), 'open report')} more than it usually grows by`
      : `by the median of its ${counted(reports, 'report')}, as far as was known at the period's end`;
  return {
    kind: 'kpi',
    ...changeOf(worsening, period),
    period,
    severity: 'warning',
    because: [evidence, wordPValue(adjustedPValue)],
    related: [],
  };
}

/** The narrowest series within this one that shows most of its worsening, or else this one. */
function narrowest(worsening: Worsening, all: Worsening[], set: SeriesSet): Worsening {
  const within = all.filter(
    ({ measure, series, reports }) =>
      measure === worsening.measure &&
      reports >= MOSTLY * worsening.reports &&
      set.overlapOf(series, worsening.series) === series,
  );
  return within.sort((a, b) => set.depthOf(b.series) - set.depthOf(a.series))[0] ?? worsening;
}

/**
 * Gives one alert for each group of worsenings whose series overlap, in the series that has most of it. A backlog that
 * a rise in the reports accounts for is added to the `related` of that rise instead.
 */
export function closingAlerts(
  worsenings: Worsening[],
  rises: PlacedAlert[],
  set: SeriesSet,
  period: string,
): KpiAlert[] {
  const own: PlacedAlert[] = [];
  const leads = new Set<Worsening>();
  const widestFirst = worsenings.toSorted(
    (a, b) =>
      Number(a.measure === 'backlog') - Number(b.measure === 'backlog') ||
      set.depthOf(a.series) - set.depthOf(b.series),
  );
  for (const worsening of widestFirst) {
    if (leads.has(worsening)) continue;
    const overlaps = ({ series }: PlacedAlert): boolean =>
      set.overlapOf(series, worsening.series) !== undefined;
    const accounts = (rise: PlacedAlert): boolean =>
      worsening.measure === 'backlog' && rise.reports >= MOSTLY * worsening.reports;
    let cause = rises.find((rise) => accounts(rise) && overlaps(rise)) ?? own.find(overlaps);
    if (!cause) {
      const lead = narrowest(
        worsening,
        worsenings.filter((other) => !leads.has(other)),
        set,
      );
      cause = { alert: alertOf(lead, period), series: lead.series, reports: lead.reports };
      leads.add(lead);
      own.push(cause);
    }
    if (!leads.has(worsening)) cause.alert.related.push(changeOf(worsening, period));
  }
  return own.map(({ alert }) => alert);
}
