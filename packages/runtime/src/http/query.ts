import { flagOf, PortentError, quote } from '@portent/domain';

function parameterOf(name: string): string {
  return flagOf(name).slice('--'.length);
}

/**
 * The parameters of a query by their camelCase names, sorted. They are written as flags or as fields are. One that
 * is repeated, or is not among `known`, is refused rather than ignored.
 */
export function readQuery<Name extends string = string>(
  query: URLSearchParams,
  known?: readonly Name[],
): Partial<Record<Name, string>> {
  const values = new Map<string, string>();
  for (const [written, value] of query) {
    const name = written.replace(/[-_]([a-z])/g, (_, letter: string) => letter.toUpperCase());
    if (known && !known.includes(name as Name)) {
      const others = known.length > 0 ? `There are: ${known.map(parameterOf).join(', ')}` : 'This takes none';
      throw new PortentError('input', `There is no parameter ${quote(written)}. ${others}.`);
    }
    if (values.has(name)) throw new PortentError('input', `The parameter ${quote(written)} is given twice.`);
    values.set(name, value);
  }
  const sorted = [...values].sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(sorted) as Partial<Record<Name, string>>;
}
