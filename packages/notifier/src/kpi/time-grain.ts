import {
  DAY_MS,
  GRAIN_MS,
  GRAIN_WORDS,
  optionError,
  type ReportsData,
  type TimeGrain,
} from '@portent/domain';
import type { KpiOptions } from './options.ts';

/** The coarsest grain among the sets. Throws if the options ask for something finer. */
export function checkedGrain(sets: ReportsData[], { period, dayKind, slot }: KpiOptions): TimeGrain {
  const grains = sets.map(({ timeGrain = 'exact' }) => timeGrain);
  const timeGrain = grains.toSorted((a, b) => GRAIN_MS[b] - GRAIN_MS[a])[0];
  const why = `needs finer times: the reports have only ${GRAIN_WORDS[timeGrain]}.`;
  if (slot && GRAIN_MS[timeGrain] >= DAY_MS) throw optionError('slot', why);
  if (timeGrain === 'month' && dayKind) throw optionError('dayKind', why);
  if (timeGrain === 'month' && (period === 'day' || period === 'week'))
    throw optionError('period', `${period} ${why}`);
  return timeGrain;
}
