import type { Condition } from '@portent/domain';
import type { KpiAlert, KpiResult } from '../kpi/result.ts';
import type { AlertState, ConditionUpdate } from './alert-state.ts';

function conditionOf(
  feed: string,
  { kind, severity, area, level, category, title, because, values }: KpiAlert,
): Condition {
  const isDistrict = level === 'district';
  return {
    kind,
    severity,
    feed,
    district: isDistrict ? area : null,
    place: isDistrict ? null : area,
    topic: category,
    title,
    because,
    values,
  };
}

/**
 * Turns a city's evaluation into updates, and gives the new `told` of its state. The alerts of each period that has
 * closed since the last evaluation fire. One resolves when the next period closes, or when late reports undo it. If
 * still later reports bring it back, it does not fire again.
 */
export function kpiUpdates(
  state: AlertState,
  feed: string,
  { alerts, lastPeriod }: KpiResult,
  time: string,
  idOf: (key: string) => string,
): { updates: ConditionUpdate[]; told: AlertState['told'] } {
  const since = state.told?.period ?? lastPeriod ?? '';
  const current = new Map(
    alerts
      .filter(({ period }) => period > since || period === lastPeriod)
      .map((alert) => [
        JSON.stringify([
          alert.period,
          alert.level,
          alert.area,
          alert.category,
          alert.subcategory,
          // The first release knew only counts, and stored false for them.
          alert.kind === 'rule' ? alert.title : alert.measure !== 'count' && alert.measure,
        ]),
        alert,
      ]),
  );
  const told = new Set(since === lastPeriod ? state.told?.keys : []);
  return {
    updates: [
      ...state.firing
        .filter(({ key }) => !current.has(key))
        .map(({ key }) => ({ key, time, condition: null })),
      ...[...current]
        .filter(([key]) => !told.has(key))
        .map(([key, alert]) => ({ key, time, condition: conditionOf(feed, alert), id: idOf(key) })),
    ],
    told:
      lastPeriod === null
        ? undefined
        : { period: lastPeriod, keys: [...new Set([...told, ...current.keys()])] },
  };
}
