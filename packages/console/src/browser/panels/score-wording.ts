import { parseDuration, percent, type PeriodScore, wordSpan } from '@portent/domain';

/** "1 hour", "30 minutes". */
export function wordHorizon(horizon: string): string {
  const span = wordSpan(parseDuration(horizon)!.ms);
  return /^\d/.test(span) ? span : `1 ${span}`;
}

/** Compares the Brier scores. */
export function wordSkill({ model, persistence }: Pick<PeriodScore, 'model' | 'persistence'>): string {
  const own = model.brier ?? 0;
  const other = persistence.brier ?? 0;
  if (other === 0) return 'No station has changed its state yet, so there is nothing to compare.';
  const gap = percent(Math.abs(1 - own / other));
  if (gap === '0%') return 'The forecasts have had as much error as assuming that nothing changes.';
  return `The forecasts have had ${gap} ${own < other ? 'less' : 'more'} error than assuming that nothing changes.`;
}
