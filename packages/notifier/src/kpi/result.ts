import type { Condition } from '@portent/domain';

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
}

export interface KpiAlert
  extends
    Pick<Kpi, 'area' | 'level' | 'category' | 'subcategory' | 'period'>,
    Pick<Condition, 'severity' | 'title' | 'because' | 'values'> {
  kind: 'kpi' | 'rule';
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
