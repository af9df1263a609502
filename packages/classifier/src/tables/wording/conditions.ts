// A rule's conditions as people say them: "Sex is male and Age from 18 to 35".
import { type Condition, holds, MISSING_BIN } from '@portent/core-wasm';
import { grouped } from '@portent/domain';
import { binCount, type Feature } from '../features.ts';
import { isBoolean, truthOf } from '../spellings.ts';

/** Smaller numbers need no separator, and may be years. */
const LEAST_GROUPED = 10_000;
/** In a column with such a name, 0 is a code or a point on a scale, and does not mean "none". */
const NOT_AN_AMOUNT =
  /(^|[^a-z])(sex|gender|age|hour|day|weekday|week|month|year|time|floor|grade|level|rank|score|type|kind|code|id|class|category|group|status|state|zone|result|results|temp|temperature)$/;

function wordNumber(value: number): string {
  return Math.abs(value) < LEAST_GROUPED ? String(value) : grouped(value);
}

function splitName(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
}

/** "no children" for children, num_children and has_children alike, and "not member" for is_member. */
function wordAbsence(name: string): string {
  const [, prefix = '', rest = name] = /^(is|has|n|num|number[_ ]of)[_ .](.+)$/i.exec(name) ?? [];
  return `${prefix.toLowerCase() === 'is' ? 'not' : 'no'} ${rest}`;
}

function wordRange(
  { name, cuts, seen }: Extract<Feature, { cuts: number[] }>,
  low: number,
  high: number,
): string {
  const shown = seen?.shortCuts ?? cuts;
  const rounded = (cut: number): number => (seen?.isWhole ? Math.floor(cut) : cut);
  // The numbers above `over`, up to and including `upTo`.
  const over = low > 0 ? rounded(shown[low - 1]) : -Infinity;
  const upTo = high < cuts.length ? rounded(shown[high]) : Infinity;
  if (seen) {
    const first = Math.max(seen.least, seen.isWhole ? over + 1 : over);
    const last = Math.min(seen.most, upTo);
    if (first === last && first > over) {
      const isNone = first === 0 && seen.least === 0 && seen.isWhole && !NOT_AN_AMOUNT.test(splitName(name));
      return isNone ? wordAbsence(name) : `${name} is ${wordNumber(first)}`;
    }
  }
  if (over === -Infinity) return `${name} up to ${wordNumber(upTo)}`;
  if (upTo === Infinity) return `${name} over ${wordNumber(over)}`;
  return seen?.isWhole && over < upTo
    ? `${name} from ${wordNumber(over + 1)} to ${wordNumber(upTo)}`
    : `${name} over ${wordNumber(over)} up to ${wordNumber(upTo)}`;
}

function wordValues(feature: Extract<Feature, { values: string[] }>, condition: Condition): string {
  const { name, values } = feature;
  if (holds(condition, values.length)) {
    const others = values.filter((_, bin) => !holds(condition, bin));
    return others.length > 2 ? `${name} is a rare value` : `${name} is not ${others.join(' or ')}`;
  }
  const own = values.filter((_, bin) => holds(condition, bin));
  if (
    own.length === 1 &&
    truthOf(own[0]) === false &&
    isBoolean(feature) &&
    !NOT_AN_AMOUNT.test(splitName(name))
  )
    return wordAbsence(name);
  return `${name} is ${own.join(' or ')}`;
}

function wordOne(feature: Feature, condition: Condition): string {
  const { low, high, except } = condition;
  if (low === MISSING_BIN) return `${feature.name} is missing`;
  if (low === 0 && high === binCount(feature) - 1 && except === undefined)
    return `${feature.name} is not missing`;
  return 'cuts' in feature ? wordRange(feature, low, high) : wordValues(feature, condition);
}

/** The conditions go in the order of the table's columns. */
export function wordAntecedent(features: Feature[], conditions: Condition[]): string {
  return conditions
    .toSorted((a, b) => a.feature - b.feature)
    .map((condition) => wordOne(features[condition.feature], condition))
    .join(' and ');
}
