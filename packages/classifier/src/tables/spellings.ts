// The other ways in which a table may write a value of the model: `true` for `True`, or `1.0` for `1`.
import { TRUTH_SPELLINGS } from '@portent/domain';
import type { Feature } from './features.ts';

/** A single letter or a digit may mean much else, such as F for female. */
const TRUTH_WORDS = ['true', 'false', 'yes', 'no'];

export function truthOf(value: string): boolean | undefined {
  return TRUTH_SPELLINGS.get(value.toLowerCase());
}

/** Every value that the model knows of, named or rare. */
export function knownValues(feature: Extract<Feature, { values: string[] }>): string[] {
  return [...feature.values, ...(feature.seen?.rare ?? [])];
}

/** Whether training saw only 0 and 1, or only spellings of yes and no. */
export function isBoolean(feature: Feature): boolean {
  if ('cuts' in feature) {
    const { cuts, seen } = feature;
    return seen ? seen.isWhole && seen.least === 0 && seen.most === 1 : cuts.length === 1 && cuts[0] === 0.5;
  }
  const known = knownValues(feature);
  const truths = new Set(known.map(truthOf));
  if (truths.has(undefined)) return false;
  return truths.size === 2 || known.some((value) => TRUTH_WORDS.includes(value.toLowerCase()));
}

function otherSpellings(value: string, isBooleanColumn: boolean): string[] {
  const truth = truthOf(value);
  const truths = [...TRUTH_SPELLINGS.keys()].filter((spelling) => truthOf(spelling) === truth);
  if (isBooleanColumn) return truths;
  if (TRUTH_WORDS.includes(value.toLowerCase()))
    return truths.filter((spelling) => TRUTH_WORDS.includes(spelling));
  return /^-?\d{1,15}(\.0)?$/.test(value) ? [String(Number(value)), `${Number(value)}.0`] : [];
}

/** The value behind each spelling, in lower case. A spelling that could be either of two values is left out. */
export function spellingsOf(feature: Feature): Map<string, string> {
  const isBooleanColumn = isBoolean(feature);
  if ('cuts' in feature)
    return new Map(
      isBooleanColumn ? [...TRUTH_SPELLINGS].map(([word, truth]) => [word, truth ? '1' : '0']) : [],
    );
  const claims = new Map<string, string | null>();
  for (const value of knownValues(feature)) {
    for (const spelling of new Set([value.toLowerCase(), ...otherSpellings(value, isBooleanColumn)]))
      claims.set(spelling, claims.has(spelling) ? null : value);
  }
  return new Map([...claims].filter((claim): claim is [string, string] => claim[1] !== null));
}
