import { grouped, percent } from '@portent/domain';
import type { CityData, Figures, Place } from '../city-data.ts';

export const LEVEL_NAMES: Record<Place['level'], string> = {
  city: 'City',
  district: 'Districts',
  area: 'Areas',
  'green-area': 'Green areas',
};

/** The heading of the column that counts are judged against, and the same within a sentence. */
export const REFERENCE_WORDS: Record<CityData['baseline'], { heading: string; phrase: string }> = {
  expected: { heading: 'Expected', phrase: 'expected' },
  'last-year': { heading: 'Expected', phrase: "expected at last year's rate" },
  previous: { heading: 'Before', phrase: 'in the period before' },
};

export function wordNumber(value: number | null): string {
  return value === null ? '–' : grouped(value);
}

/** The count over its reference, less one. A reference below one report gives no sound ratio. */
export function differenceOf({ count, reference }: Figures): number | null {
  return reference !== null && reference >= 1 ? count / reference - 1 : null;
}

export function wordDifference(figures: Figures): string {
  const difference = differenceOf(figures);
  if (difference === null) return '–';
  const size = percent(Math.abs(difference));
  return size === '0%' ? size : `${difference > 0 ? '+' : '−'}${size}`;
}
