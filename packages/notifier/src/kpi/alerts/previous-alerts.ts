// NED's rule: a change from the period before alerts if it is large enough, and passes the binomial test.
import { counted, grouped } from '@portent/domain';
import { lengthOf, type Timeline } from '../baseline/timeline.ts';
import type { KpiContext } from '../context.ts';
import type { Kpi, KpiAlert } from '../result.ts';
import { describeSeries, wordMovement, wordPValue } from '../wording.ts';

/** The test allows for the periods' lengths, so the words give the change of the daily rate. */
function alertOf(kpi: Kpi, days: number, daysBefore: number): KpiAlert {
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
  const dailyChange = change === null ? null : ((1 + change) * daysBefore) / days - 1;
  const isDaily = days !== daysBefore;
  return {
    kind: 'kpi',
    measure: 'count',
    area,
    level,
    category,
    subcategory,
    period,
    severity: kpi.severity === 'critical' ? 'critical' : 'warning',
    title: `${describeSeries(kpi)}: ${wordMovement(dailyChange)}${isDaily && change !== null ? ' a day' : ''} in ${period}`,
    because: [
      isDaily
        ? `${counted(count, 'report')} in ${counted(days, 'day')}, after ${grouped(previousCount!)} in the ${counted(daysBefore, 'day')} before`
        : `${counted(count, 'report')}, after ${grouped(previousCount!)} in the period before`,
      wordPValue(adjustedPValue!),
    ],
    values: {
      count,
      previousCount: previousCount!,
      ...(change !== null && { change, dailyChange: dailyChange! }),
      ...(incidence !== null && { incidence }),
      adjustedPValue: adjustedPValue!,
    },
    related: [],
  };
}

/** The alerts among one period's KPIs, strongest first. There are none on either side of a hole in the data. */
export function previousAlerts(
  kpis: Kpi[],
  index: number,
  { first, hasHole }: Timeline,
  context: KpiContext,
): KpiAlert[] {
  if (hasHole[index] || hasHole[index - 1]) return [];
  const days = lengthOf(first + index, context);
  const daysBefore = lengthOf(first + index - 1, context);
  return kpis
    .filter(
      ({ severity, adjustedPValue }) =>
        severity && severity !== 'stable' && adjustedPValue! <= context.options.significance,
    )
    .sort((a, b) => a.pValue! - b.pValue!)
    .map((kpi) => alertOf(kpi, days, daysBefore));
}
