import {
  concernOf,
  counted,
  dangerOf,
  grouped,
  type HorizonForecast,
  percent,
  type StationForecast,
} from '@portent/domain';

export function wordNow({ bikes, docks }: StationForecast): string {
  return `Now ${counted(bikes, 'bike')}${docks === null ? '' : ` and ${counted(docks, 'free dock')}`}.`;
}

export function wordAhead(ahead: HorizonForecast): string {
  const danger = dangerOf(ahead);
  const [low, high] = ahead.interval;
  const range = low === high ? '' : ` (${low} to ${high})`;
  const bikes = `about ${counted(Math.round(ahead.expectedBikes), 'bike')}${range}`;
  return `In ${ahead.horizon}, ${bikes}; ${percent(ahead.probabilities[danger])} chance of being ${danger} then.`;
}

/** "Kiellands plass, 240 m away, has 12 bikes". */
export function wordAlternative(forecast: StationForecast): string | undefined {
  if (!forecast.alternative) return undefined;
  const { station, name, meters, bikes, docks } = forecast.alternative;
  const stock =
    concernOf(forecast) === 'empty'
      ? counted(bikes, 'bike')
      : docks === null
        ? 'room'
        : counted(docks, 'free dock');
  return `${name ?? station}, ${grouped(Math.round(meters / 10) * 10)} m away, has ${stock}`;
}
