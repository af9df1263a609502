import type { Condition, SLOTS } from '@portent/domain';

export type PlaceLevel = 'city' | 'district' | 'area' | 'green-area';

export interface Kpi {
  /** Null for the city. */
  area: string | null;
  level: PlaceLevel;
  /** Null for the total. */
  category: string | null;
  subcategory: string | null;
  period: string;
  /** The data covers only a part of the period. */
  partial: boolean;
  count: number;
  /** This and all that follows from it are null unless both periods are whole. */
  previousCount: number | null;
  /** Per 1,000 residents. */
  incidence: number | null;
  change: number | null;
  severity: 'stable' | 'substantial' | 'critical' | null;
  pValue: number | null;
  /** By Benjamini and Hochberg, among the comparisons of the period. */
  adjustedPValue: number | null;
  /** The count that the baseline leads one to expect, from earlier periods alone. Null if the period is not judged. */
  expected: number | null;
  /** The counts that would be no surprise: 19 periods in 20 should lie within them. */
  interval: [low: number, high: number] | null;
  /** The count by kind of day, or null if the reports have only months. Weekends are holidays. */
  byDayKind: Record<'working' | 'holiday', number> | null;
  /** The count by quarter of the day, or null if the reports have no times of day. */
  bySlot: Record<(typeof SLOTS)[number], number> | null;
  /** Of the period's reports, by Kaplan and Meier. Null without closing times, or until half of them are closed. */
  medianDaysToClose: number | null;
  /** The reports of any period that were open at the end of this one. Null without closing times. */
  open: number | null;
}

/** What an alert of the kind kpi is about. */
export type Measure = 'count' | 'days-to-close' | 'backlog';

/** A change in one series. */
export interface Change
  extends Pick<Kpi, 'area' | 'level' | 'category' | 'subcategory'>, Pick<Condition, 'title' | 'values'> {
  /** Null for a rule. */
  measure: Measure | null;
}

export interface KpiAlert extends Change, Pick<Kpi, 'period'>, Pick<Condition, 'severity' | 'because'> {
  kind: 'kpi' | 'rule';
  /** The changes of the same period that this one explains, strongest first. They raise no alerts of their own. */
  related: Change[];
}

/** The corners of an outer ring or a hole, in degrees. */
export interface Ring {
  lons: number[];
  lats: number[];
}

/** An area's border. */
export interface Outline {
  area: string;
  /** As an SVG path, in a box of 1,000 by 1,000 at most. */
  path: string;
  /** Results that an earlier release stored have none. */
  rings?: Ring[];
}

export interface KpiResult {
  /** Results that the first release stored have none. */
  baseline: 'expected' | 'previous' | 'last-year' | null;
  reports: number;
  /** In no area. They count for the city. */
  unassigned: number;
  /** Reports that have both an area by name and a polygon, and those of them whose two differ. */
  checked: number;
  disagreements: number;
  /** The last whole period. */
  lastPeriod: string | null;
  /** By period, level, area, category and subcategory. */
  kpis: Kpi[];
  /** Latest period first, then changes before rules, each strongest first. */
  alerts: KpiAlert[];
  outlines: Outline[];
  warnings: string[];
}
