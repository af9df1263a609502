// How forecasts are put to people, the same in a terminal, a page or an alert.
import { counted, percent } from '@portent/domain';
import type { ForecastResult, ForecastRule, TimezoneSource } from './result.ts';

export const RULES_CORRECT = 'Each rule changes the odds that the forecast would have had without it.';

export const SCORE_MEASURES = [
  ['accuracy', 'Accuracy'],
  ['macroF1', 'Macro F1'],
  ['brier', 'Brier (lower is better)'],
  ['onsetAveragePrecision', 'Onset average precision'],
] as const;

/** "odds of empty ×3.56", which are against normal, or "Kiellands plass empty (92%, lift 3.1)". */
export function wordEffect({ consequent, weights, confidence, lift }: ForecastRule): string {
  if (!weights) return `${consequent.join(', ')} (${percent(confidence ?? 0)}, lift ${lift?.toFixed(1)})`;
  const gap = (state: 'empty' | 'full'): number => weights[state] - weights.normal;
  const [lower, higher] = (['empty', 'full'] as const).toSorted((a, b) => gap(a) - gap(b));
  const state = consequent[0] === 'normal' ? lower : higher;
  return `odds of ${state} ${gap(state) >= 0 ? '×' : '÷'}${Math.exp(Math.abs(gap(state))).toFixed(2)}`;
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
export function wordZone({
  timezone,
  timezoneSource,
}: Pick<ForecastResult, 'timezone' | 'timezoneSource'>): string {
  return timezone + (ZONE_SOURCES[timezoneSource] ?? '');
}

/** "44 weighted rules". */
export function wordModel({ method, ruleCount }: ForecastResult): string {
  if (method === 'window' || method === 'snapshot') return counted(ruleCount, `${method} rule`);
  return ruleCount === 0
    ? "the stations' rates of pick-ups and returns"
    : counted(ruleCount, 'weighted rule');
}
