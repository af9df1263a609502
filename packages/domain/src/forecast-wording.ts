// How forecasts are put to people, the same in a terminal, a page or an alert.
import type { ForecastRule, StationForecast } from './forecast-result.ts';
import { percent } from './wording.ts';

/** From this chance of being empty or full, a station is shown as at risk and its reasons explain the risk. */
export const AT_RISK = 0.25;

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
