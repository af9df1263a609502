import type { Kpi, KpiResult } from './result.ts';

export type Baseline = NonNullable<KpiResult['baseline']>;

/** A count beside what it is judged against. */
export interface Compared {
  count: number;
  reference: number | null;
  interval: Kpi['interval'];
}

/** The first release compared each period with the one before. */
export function baselineOf({ baseline }: KpiResult): Baseline {
  return baseline ?? 'previous';
}

/** A KPI that the first release stored has neither an expected count nor an interval. */
export function comparedOf({ count, previousCount, expected, interval }: Kpi, baseline: Baseline): Compared {
  if (baseline === 'previous') return { count, reference: previousCount, interval: null };
  return { count, reference: expected ?? null, interval: interval?.length ? interval : null };
}
