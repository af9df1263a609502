// Pieces of standard SQL.
import { PortentError, quote } from '@portent/domain';

/** SQLite refuses an expression deeper than 1,000, and each operator in a chain is one level. */
const LONGEST_CHAIN = 50;

function quoted(text: string, mark: string): string {
  if (text.includes('\0'))
    throw new PortentError('input', `SQL cannot hold ${quote(text)}, which has a null character.`);
  return `${mark}${text.replaceAll(mark, mark + mark)}${mark}`;
}

export function identifier(name: string): string {
  return quoted(name, '"');
}

export function literal(text: string): string {
  return quoted(text, "'");
}

/** The exponent makes it a double, where a plain fraction would be an exact decimal. */
export function double(value: number): string {
  return String(value).includes('e') ? String(value) : `${value}e0`;
}

/** The terms joined by an associative operator, in brackets where the chain would be too long. */
export function chain(terms: string[], operator: string): string {
  if (terms.length <= LONGEST_CHAIN) return terms.join(operator);
  const groups: string[] = [];
  for (let at = 0; at < terms.length; at += LONGEST_CHAIN)
    groups.push(`(${terms.slice(at, at + LONGEST_CHAIN).join(operator)})`);
  return chain(groups, operator);
}

export function indented(text: string): string {
  // A line break inside quotes is part of a name or a value.
  return `  ${text.replace(/'[^']*'|"[^"]*"|\n/g, (found) => (found === '\n' ? '\n  ' : found))}`;
}

/** The result of the first test that is true, or else `otherwise`. */
export function firstOf(branches: [test: string, result: string][], otherwise: string): string {
  if (branches.length === 0) return otherwise;
  const lines = [...branches.map(([test, result]) => `WHEN ${test} THEN ${result}`), `ELSE ${otherwise}`];
  return `CASE\n${indented(lines.join('\n'))}\nEND`;
}

/** Gives identifiers that clash with none of the user's names, in any letter case. */
export function freeNames(taken: string[]): (wanted: string) => string {
  const folded = new Set(taken.map((name) => name.toLowerCase()));
  return (wanted) => {
    let name = wanted;
    while (folded.has(name)) name += '_';
    return identifier(name);
  };
}
