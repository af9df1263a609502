import { quote } from '@portent/domain';
import type { Ledger } from '../ledger.ts';

/** A column with more values holds ids or free text, where near misses are no surprise. */
const MAX_VALUES = 1000;

/** Warns of two values that differ only in letter case, width, spacing or a full stop. They may be meant, so they stay apart. */
export function noteLookAlikes(
  values: string[],
  what: string,
  ledger: Ledger,
  maxValues: number = MAX_VALUES,
): void {
  if (values.length > maxValues) return;
  const seen = new Map<string, string>();
  for (const value of values) {
    const key = value.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').replace(/\.$/, '');
    const other = seen.get(key);
    if (other !== undefined)
      return ledger.note(
        `${quote(other)} and ${quote(value)} count as different ${what}. If they are one, spell them alike.`,
      );
    seen.set(key, value);
  }
}
