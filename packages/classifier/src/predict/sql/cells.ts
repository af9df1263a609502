// A feature's cells in SQL: read as `predict` reads them, and tested as a rule tests them.
import { type Condition, holds, MISSING_BIN } from '@portent/core-wasm';
import { MISSING_SPELLINGS } from '@portent/domain';
import type { Feature } from '../../tables/features.ts';
import { spellingsOf } from '../../tables/spellings.ts';
import { chain, double, firstOf, identifier, literal } from './syntax.ts';

/** A cast needs a length in standard SQL, and most databases allow this one. */
const TEXT_LENGTH = 4000;

/** SQLite's LOWER knows only ASCII, so other text is also given as it may come out of that function. */
function lowered(spelling: string, value: string): string[] {
  if (/^[ -~]*$/.test(spelling)) return [literal(spelling)];
  const forms = new Set([
    value,
    spelling,
    spelling.toUpperCase(),
    spelling[0].toUpperCase() + spelling.slice(1),
  ]);
  return [...forms]
    .filter((form) => form.toLowerCase() === spelling)
    .map((form) => `LOWER(${literal(form)})`);
}

/** The values that the conditions name. One that holds for rare values names those for which it does not. */
function namedBy(values: string[], condition: Condition): string[] {
  if (condition.low === MISSING_BIN) return [];
  return values.filter((_, bin) => holds(condition, bin) !== holds(condition, values.length));
}

/** NULL for a missing cell, and otherwise a number, or text as the model spells it. `tests` are those on this feature. */
export function cleanCell(feature: Feature, column: string, tests: Condition[]): string {
  const text = `TRIM(CAST(${column} AS VARCHAR(${TEXT_LENGTH})))`;
  const branches: [string, string][] = [
    [`${text} IN (${MISSING_SPELLINGS.map(literal).join(', ')})`, 'NULL'],
  ];
  const named = new Set(
    'cuts' in feature ? ['0', '1'] : tests.flatMap((test) => namedBy(feature.values, test)),
  );
  const forms = new Map<string, string[]>();
  for (const [spelling, value] of spellingsOf(feature))
    if (named.has(value)) forms.set(value, [...(forms.get(value) ?? []), ...lowered(spelling, value)]);
  for (const [value, own] of forms)
    branches.push([`LOWER(${text}) IN (${own.join(', ')})`, 'cuts' in feature ? value : literal(value)]);
  if ('values' in feature) return firstOf(branches, text);
  const number = `CAST(${column} AS DOUBLE PRECISION)`;
  // SQLite casts a word to 0, where other databases refuse it.
  return firstOf([...branches, [`${number} = 0 AND ${text} NOT LIKE '%0%'`, 'NULL']], number);
}

function comparisons(feature: Feature, condition: Condition): string[] {
  const { low, high } = condition;
  if (low === MISSING_BIN) return ['IS NULL'];
  if ('cuts' in feature) {
    const { cuts } = feature;
    const bounds = [
      low > 0 && `> ${double(cuts[low - 1])}`,
      high < cuts.length && `<= ${double(cuts[high])}`,
    ];
    return bounds.filter((bound) => bound !== false);
  }
  const named = namedBy(feature.values, condition).map(literal);
  const isExclusion = holds(condition, feature.values.length);
  if (named.length === 0) return isExclusion ? [] : ['IN (NULL)'];
  if (named.length === 1) return [`${isExclusion ? '<>' : '='} ${named[0]}`];
  return [`${isExclusion ? 'NOT IN' : 'IN'} (${named.join(', ')})`];
}

/** Tests cleaned cells. A comparison with NULL is never true, just as a missing cell meets no other condition. */
export function antecedentTest(features: Feature[], conditions: Condition[]): string {
  const tests = conditions.flatMap((condition) => {
    const feature = features[condition.feature];
    const own = comparisons(feature, condition);
    return (own.length > 0 ? own : ['IS NOT NULL']).map((test) => `${identifier(feature.name)} ${test}`);
  });
  return chain(tests, ' AND ');
}
