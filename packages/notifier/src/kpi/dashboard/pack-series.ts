import { type ColumnName, COLUMNS, packColumn, type PackedSeries } from '@portent/console/city-data';
import { type Baseline, comparedOf } from '../reference.ts';
import type { Kpi } from '../result.ts';

type Value = number | null | undefined;

/** A decimal only where the figure is small. */
function rounded(value: Value): Value {
  return value && (value < 10 ? Number(value.toFixed(1)) : Math.round(value));
}

/** A count of none is left out like any other empty cell, which is most of them. */
function figuresOf(kpi: Kpi, baseline: Baseline): Record<ColumnName, Value> {
  const { count, reference, interval } = comparedOf(kpi, baseline);
  return {
    count: count || null,
    reference: rounded(reference),
    low: interval?.[0],
    high: interval?.[1],
    incidence: kpi.incidence && Number(kpi.incidence.toPrecision(2)),
    daysToClose: rounded(kpi.medianDaysToClose),
    open: kpi.open,
    working: kpi.byDayKind?.working || null,
    holiday: kpi.byDayKind?.holiday || null,
    night: kpi.bySlot?.night || null,
    morning: kpi.bySlot?.morning || null,
    afternoon: kpi.bySlot?.afternoon || null,
    evening: kpi.bySlot?.evening || null,
  };
}

/** `periods` gives the index of each period. */
export function packSeries(kpis: Kpi[], periods: Map<string, number>, baseline: Baseline): PackedSeries {
  const columns = COLUMNS.map(() => Array<Value>(periods.size).fill(null));
  for (const kpi of kpis) {
    const figures = figuresOf(kpi, baseline);
    const period = periods.get(kpi.period)!;
    COLUMNS.forEach((name, index) => (columns[index][period] = figures[name]));
  }
  const entries = COLUMNS.map((name, index) => [name, packColumn(columns[index])]);
  return Object.fromEntries(entries.filter(([, text]) => text !== undefined)) as PackedSeries;
}
