// How forecasts are put to people, the same in a terminal, a page or an alert.
import type { ForecastResult, ForecastRule, StationForecast, TimezoneSource } from './forecast-result.ts';
import { counted, grouped, percent } from './wording.ts';

/** From this chance of being empty or full, a station is shown as at risk and its reasons explain the risk. */
export const AT_RISK = 0.25;

export const RULES_CORRECT = 'Each rule changes the odds that the forecast would have had without it.';

export const SCORE_MEASURES = [
  ['accuracy', 'Accuracy'],
  ['macroF1', 'Macro F1'],
  ['brier', 'Brier (lower is better)'],
  ['onsetAveragePrecision', 'Onset average precision'],
] as const;

export function riskOf({ probabilities }: Pick<StationForecast, 'probabilities'>): number {
  return 1 - probabilities.normal;
}

/** The likelier of the two critical states. */
export function dangerOf({ probabilities }: Pick<StationForecast, 'probabilities'>): 'empty' | 'full' {
  return probabilities.empty >= probabilities.full ? 'empty' : 'full';
}

/** "odds of empty ×3.56", which are against normal, or "Kiellands plass empty (92%, lift 3.1)". */
export function wordEffect({ consequent, weights, confidence, lift }: ForecastRule): string {
  if (!weights) return `${consequent.join(', ')} (${percent(confidence ?? 0)}, lift ${lift?.toFixed(1)})`;
  const gap = (state: 'empty' | 'full'): number => weights[state] - weights.normal;
  const [lower, higher] = (['empty', 'full'] as const).toSorted((a, b) => gap(a) - gap(b));
  const state = consequent[0] === 'normal' ? lower : higher;
  return `odds of ${state} ${gap(state) >= 0 ? '×' : '÷'}${Math.exp(Math.abs(gap(state))).toFixed(2)}`;
}

/** The state that a station is fine now but will turn to first, and when. */
export function turnOf({
  now,
  emptyAt,
  fullAt,
}: Pick<StationForecast, 'now' | 'emptyAt' | 'fullAt'>):
  { state: 'empty' | 'full'; atMs: number } | undefined {
  const emptyMs = emptyAt ? Date.parse(emptyAt) : Infinity;
  const fullMs = fullAt ? Date.parse(fullAt) : Infinity;
  if (now !== 'normal' || Math.min(emptyMs, fullMs) === Infinity) return undefined;
  return emptyMs <= fullMs ? { state: 'empty', atMs: emptyMs } : { state: 'full', atMs: fullMs };
}

/** What a station is short of, or most likely to be short of first. */
export function concernOf(
  forecast: Pick<StationForecast, 'now' | 'emptyAt' | 'fullAt' | 'probabilities'>,
): 'empty' | 'full' {
  return forecast.now === 'normal' ? (turnOf(forecast)?.state ?? dangerOf(forecast)) : forecast.now;
}

/** The stations that are fine now but are expected to turn, soonest first, and then the others that are at risk. */
export function aboutToTurn(forecasts: StationForecast[]): StationForecast[] {
  const timeOf = (forecast: StationForecast): number => turnOf(forecast)?.atMs ?? Number.MAX_VALUE;
  return forecasts
    .filter((forecast) => forecast.now === 'normal' && (turnOf(forecast) || riskOf(forecast) >= AT_RISK))
    .sort((a, b) => timeOf(a) - timeOf(b));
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

const ZONE_SOURCES: Record<TimezoneSource, string> = {
  option: '',
  model: ', as in the model',
  feed: ', as the feed says',
  coordinates: ", by the stations' coordinates",
  input: ', as --input-timezone says',
  default: ', since no --timezone was given',
};

/** "Europe/Oslo, as the feed says". */
export function wordZone({ timezone, timezoneSource }: ForecastResult): string {
  return timezone + (ZONE_SOURCES[timezoneSource] ?? '');
}

/** "44 weighted rules". */
export function wordModel({ method, ruleCount }: ForecastResult): string {
  if (method === 'window' || method === 'snapshot') return counted(ruleCount, `${method} rule`);
  return ruleCount === 0
    ? "the stations' rates of pick-ups and returns"
    : counted(ruleCount, 'weighted rule');
}
