// The colours of a count against what it is judged by. They are Brewer's, which the colour-blind can tell apart.
import type { CityData, Figures } from '../city-data.ts';

export interface Shade {
  colour: string;
  label: string;
}

const DIVERGING = ['#5e3c99', '#b2abd2', '#e4e4e4', '#fdb863', '#e66101'];
export const AMOUNTS = ['#eff3ff', '#bdd7e7', '#6baed6', '#3182bd', '#08519c'];
export const UNKNOWN = 'transparent';

const AGAINST_BAND = ['surprisingly few', 'rather few', 'as expected', 'rather many', 'surprisingly many'];
const AGAINST_PREVIOUS = ['down over 25%', 'down 5 to 25%', 'within 5%', 'up 5 to 25%', 'up over 25%'];

/** From -2 to 2. The strong steps are for counts outside the band, so a small area does not glow by chance. */
export function stepOf({ count, reference, low, high }: Figures): number | null {
  if (reference === null) return null;
  const sign = Math.sign(count - reference);
  const distance = Math.abs(count - reference);
  if (low === null || high === null)
    return sign * (Number(distance > 0.05 * reference) + Number(distance > 0.25 * reference));
  if (count < low || count > high) return 2 * sign;
  const room = sign > 0 ? high - reference : reference - low;
  return distance >= 1 && distance > room / 2 ? sign : 0;
}

export function shadesOf(baseline: CityData['baseline']): Shade[] {
  const labels = baseline === 'previous' ? AGAINST_PREVIOUS : AGAINST_BAND;
  return labels.map((label, index) => ({ colour: DIVERGING[index], label }));
}

export function shadeOf(figures: Figures, baseline: CityData['baseline']): Shade {
  const step = stepOf(figures);
  return step === null ? { colour: UNKNOWN, label: 'not compared' } : shadesOf(baseline)[step + 2];
}
