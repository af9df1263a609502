import { hourOf, weekdayOf, WEEKDAYS } from '@portent/domain';
import type { Binning } from './binning.ts';

/** Groups the bins by a key of their local time, such as the weekday, and returns the keys by falling mean count. */
function rankByMeanCount(
  counts: Float64Array,
  { startMs, binMs }: Binning,
  keyOf: (wallMs: number) => number,
): number[] {
  const sums = new Map<number, [number, number]>();
  counts.forEach((count, bin) => {
    const [sum, bins] = sums.get(keyOf(startMs + bin * binMs)) ?? [0, 0];
    if (!Number.isNaN(count)) sums.set(keyOf(startMs + bin * binMs), [sum + count, bins + 1]);
  });
  return [...sums].sort(([, a], [, b]) => b[0] / b[1] - a[0] / a[1]).map(([key]) => key);
}

/** Puts a period into words, such as "weekly; highest on Fridays". */
export function describePeriod(days: number, counts: Float64Array, binning: Binning): string {
  const isAbout = (wanted: number): boolean => Math.abs(days / wanted - 1) < 0.025;
  const weekday = (): string => `highest on ${WEEKDAYS[rankByMeanCount(counts, binning, weekdayOf)[0]]}s`;
  const hour = (): string =>
    `highest around ${String(rankByMeanCount(counts, binning, (ms) => Math.floor(hourOf(ms)))[0]).padStart(2, '0')}:00`;
  if (isAbout(7)) return `weekly; ${weekday()}`;
  if (isAbout(7 / 2) || isAbout(7 / 3))
    return `${isAbout(7 / 2) ? 'twice' : 'three times'} a week, as part of a weekly shape; ${weekday()}`;
  if (isAbout(1) || isAbout(1 / 2)) return `${isAbout(1) ? 'daily' : 'twice a day'}; ${hour()}`;
  return days < 2 ? `every ${(24 * days).toPrecision(2)} hours` : `every ${days.toPrecision(3)} days`;
}
