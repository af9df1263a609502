import { nearestPlaces } from '@portent/core-wasm';
import { type Alternative, AT_RISK, concernOf, metersBetween, type StationForecast } from '@portent/domain';

/** About a quarter of an hour on foot. */
const MAX_METERS = 1200;
/** A single bike or dock may be broken, or gone by the time that somebody arrives. */
const LEAST_SPARE = 2;

function isGood(forecast: StationForecast, state: 'empty' | 'full', threshold: number): boolean {
  const stock = state === 'empty' ? forecast.bikes : (forecast.docks ?? Infinity);
  const turnsAt = state === 'empty' ? forecast.emptyAt : forecast.fullAt;
  return (
    stock - threshold >= LEAST_SPARE &&
    forecast.probabilities[state] < AT_RISK &&
    (turnsAt === null || Date.parse(turnsAt) > Date.parse(forecast.validAt))
  );
}

/** For each station, the nearest that has what it may lack, now and most likely at the main horizon. */
export function alternativesTo(forecasts: StationForecast[], threshold: number): (Alternative | null)[] {
  const nearestGood = (state: 'empty' | 'full'): number[][] =>
    nearestPlaces(forecasts, {
      limit: 1,
      withinMeters: MAX_METERS,
      isCandidate: (index) => isGood(forecasts[index], state, threshold),
    });
  const nearest = { empty: nearestGood('empty'), full: nearestGood('full') };
  return forecasts.map((forecast, index) => {
    const [found] = nearest[concernOf(forecast)][index];
    if (found === undefined) return null;
    const { station, name, bikes, docks } = forecasts[found];
    return { station, name, meters: Math.round(metersBetween(forecast, forecasts[found])), bikes, docks };
  });
}
