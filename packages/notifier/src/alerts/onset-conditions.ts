// An onset alert warns that a station which is fine now will be empty or full soon. It ends when the danger passes,
// or when the station has turned: from then on it is the matter of a forecast alert.
import {
  type Condition,
  counted,
  formatClock,
  type LiveOutlook,
  MINUTE_MS,
  type Onset,
  percent,
  type StationForecast,
  TimeZone,
} from '@portent/domain';
import type { ConditionUpdate } from './alert-state.ts';

/** Chances of turning within the horizon. Between the first two an alert stays as it is, so that it does not flap. */
export interface OnsetThresholds {
  onsetAt: number;
  onsetResolveAt: number;
  criticalAt: number;
}

export function onsetKey(state: Onset['state'], station: string): string {
  return `onset-${state}/${station}`;
}

function onsetCondition(
  feed: string,
  forecast: StationForecast,
  { state, chance, bikesToMove }: Onset,
  zone: TimeZone,
  criticalAt: number,
): Condition {
  const { station, name, bikes, docks, because } = forecast;
  const atMs = Date.parse(forecast.at);
  const horizonEnd = formatClock(Date.parse(forecast.validAt), atMs, zone);
  const turnMs = Date.parse((state === 'empty' ? forecast.emptyAt : forecast.fullAt) ?? '');
  const isTimed = turnMs <= Date.parse(forecast.validAt);
  const when = isTimed
    ? `will be ${state} at about ${formatClock(turnMs, atMs, zone)}`
    : `may be ${state} by ${horizonEnd}`;
  const advice = `${bikesToMove > 0 ? 'Bring' : 'Take'} ${counted(Math.abs(bikesToMove), 'bike')}`;
  return {
    kind: 'onset',
    severity: chance >= criticalAt ? 'critical' : 'warning',
    feed,
    district: null,
    place: station,
    topic: state,
    title: `${name ?? `Station ${station}`} ${when}${zone.name === 'UTC' ? ' UTC' : ''}. ${advice}.`,
    because: [...because, `${percent(chance)} likely by ${horizonEnd}`],
    values: {
      probability: chance,
      ...(turnMs >= atMs && { minutes: (turnMs - atMs) / MINUTE_MS }),
      bikes,
      ...(docks !== null && { docks }),
      bikesToMove,
    },
  };
}

/** Turns the forecasts of one tick into updates of each station's two onset conditions. */
export function onsetUpdates(
  outlook: Pick<LiveOutlook, 'feed' | 'at' | 'forecasts' | 'onsets'> & { timezone?: string | null },
  { onsetAt, onsetResolveAt, criticalAt }: OnsetThresholds,
  idOf: (key: string) => string,
): ConditionUpdate[] {
  const { feed, at: time, forecasts, onsets = [], timezone } = outlook;
  const zone = new TimeZone(timezone ?? 'UTC');
  const byKey = new Map(onsets.map((onset) => [onsetKey(onset.state, onset.station), onset]));
  return forecasts.flatMap((forecast) =>
    (['empty', 'full'] as const).map((state): ConditionUpdate => {
      const key = onsetKey(state, forecast.station);
      const onset = byKey.get(key);
      if (forecast.now === state)
        return { key, time, condition: null, reason: `the station is ${state} now` };
      if (!onset || onset.chance <= onsetResolveAt) return { key, time, condition: null };
      const mayFire = forecast.now === 'normal' && onset.chance >= onsetAt;
      const condition = onsetCondition(feed, forecast, onset, zone, criticalAt);
      return { key, time, condition, id: mayFire ? idOf(key) : null, refreshes: true };
    }),
  );
}
