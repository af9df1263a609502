// Made-up reports for the tests of KPIs.
import { dataRefOf, DAY_MS, HOUR_MS, inlineRunner, parseOptions, type RawOptions } from '@portent/domain';
import { evaluateKpis } from './analysis.ts';
import { kpiOptions } from './options.ts';
import type { Kpi, KpiResult } from './result.ts';

export const AREAS = ['North', 'South', 'East', 'West'];
export const CATEGORIES = ['litter', 'noise', 'lights', 'lamps'];

interface Report {
  area?: string;
  category?: string;
  hour?: number;
  lat?: number;
  lon?: number;
  /** Until it is closed. */
  days?: number;
}

type DatedReport = Report & { ms: number };
type City = Parameters<typeof evaluateKpis>[1];

/** The reports that `each` gives for every day from one date up to another, at noon unless they have an `hour`. */
export function daily(from: string, to: string, each: (date: string) => Report[]): DatedReport[] {
  const reports: DatedReport[] = [];
  for (let ms = Date.parse(from); ms < Date.parse(to); ms += DAY_MS) {
    const date = new Date(ms).toISOString().slice(0, 10);
    for (const report of each(date)) reports.push({ ms: ms + (report.hour ?? 12) * HOUR_MS, ...report });
  }
  return reports;
}

export function times(count: number, report: Report = {}): Report[] {
  return new Array<Report>(count).fill(report);
}

/** One report a day for each area and each of three categories, times the factor. */
export function grid(factor: (area: string, category: string) => number): Report[] {
  return AREAS.flatMap((area) =>
    CATEGORIES.slice(0, 3).flatMap((category) => times(factor(area, category), { area, category })),
  );
}

export function evaluate(
  reports: DatedReport[],
  options: RawOptions = {},
  city: Partial<City> = {},
): Promise<KpiResult> {
  const part = {
    timesMs: Float64Array.from(reports, ({ ms }) => ms),
    lats: Float64Array.from(reports, ({ lat }) => lat ?? NaN),
    lons: Float64Array.from(reports, ({ lon }) => lon ?? NaN),
    categories: Int32Array.from(reports, ({ category = '' }) => CATEGORIES.indexOf(category)),
    subcategories: new Int32Array(reports.length).fill(-1),
    areas: Int32Array.from(reports, ({ area = '' }) => AREAS.indexOf(area)),
    closedMs: Float64Array.from(reports, ({ ms, days = NaN }) => ms + days * DAY_MS),
  };
  const areas = reports.some(({ area }) => area) ? AREAS : [];
  const data = { categories: CATEGORIES, subcategories: [], areas, parts: [dataRefOf(part)] };
  const parsed = parseOptions(kpiOptions, { period: 'month', topRules: 0, ...options });
  return evaluateKpis([data], city as City, parsed, inlineRunner);
}

export function titlesOf({ alerts }: KpiResult): string[] {
  return alerts.map(({ title }) => title);
}

export function totalOf({ kpis }: KpiResult, period: string): Kpi | undefined {
  return kpis.find((kpi) => kpi.period === period && kpi.level === 'city' && !kpi.category);
}
