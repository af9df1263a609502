import { type Alert, concernOf, counted, type StationForecast, type VanPlan } from '@portent/domain';

/** Gives what to do about a station, such as "Bring 6 bikes". */
export type Advise = (forecast: StationForecast) => string;

/**
 * The number is that of the station's onset alert, so that the two agree, or else what brings it to the plan's target.
 * A target looks hours ahead and may point the other way, and then no number is given.
 */
export function adviser(alerts: Alert[], plan: Pick<VanPlan, 'stations'> | undefined): Advise {
  const onsets = alerts.filter(({ kind }) => kind === 'onset');
  const moves = new Map(onsets.map(({ place, topic, values }) => [`${topic} ${place}`, values.bikesToMove]));
  const targets = new Map(plan?.stations.map(({ station, target }) => [station, target]));
  return (forecast) => {
    const { station, bikes } = forecast;
    const concern = concernOf(forecast);
    const move = moves.get(`${concern} ${station}`) ?? (targets.get(station) ?? bikes) - bikes;
    if (concern === 'empty') return move > 0 ? `Bring ${counted(move, 'bike')}` : 'Bring bikes';
    return move < 0 ? `Take ${counted(-move, 'bike')}` : 'Take bikes';
  };
}
