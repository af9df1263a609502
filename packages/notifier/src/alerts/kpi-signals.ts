import type { Finding } from '@portent/domain';
import type { KpiAlert, KpiResult } from '../kpi/result.ts';
import type { Board, Signal } from './board.ts';

function findingOf(
  feed: string,
  { kind, severity, area, level, category, title, because, values }: KpiAlert,
): Finding {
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
 * The alerts of the periods that have closed since the board last looked fire. One resolves when the next period
 * closes, or when late reports undo it; and if they then bring it back, it is not told again.
 */
export function kpiSignals(
  board: Board,
  feed: string,
  { alerts, lastPeriod }: KpiResult,
  time: string,
  idOf: (key: string) => string,
): { signals: Signal[]; told: Board['told'] } {
  const since = board.told?.period ?? lastPeriod ?? '';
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
          alert.kind === 'rule' && alert.title,
        ]),
        alert,
      ]),
  );
  const told = new Set(since === lastPeriod ? board.told?.keys : []);
  return {
    signals: [
      ...board.firing.filter(({ key }) => !current.has(key)).map(({ key }) => ({ key, time, finding: null })),
      ...[...current]
        .filter(([key]) => !told.has(key))
        .map(([key, alert]) => ({ key, time, finding: findingOf(feed, alert), id: idOf(key) })),
    ],
    told:
      lastPeriod === null
        ? undefined
        : { period: lastPeriod, keys: [...new Set([...told, ...current.keys()])] },
  };
}
