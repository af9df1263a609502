import { jsonOf, PortentError } from '@portent/domain';
import { findSources, memorySource, type Source } from '@portent/ingest';

/** Paths of files or folders, the bytes of a file, rows as objects, baskets as lists, or a model or GeoJSON object. */
export type Input = string | readonly string[] | Uint8Array | readonly object[] | object;

export async function sourcesOf(name: string, input: Input): Promise<Source[]> {
  const list: unknown[] = Array.isArray(input) ? input : [input];
  if (
    list.length === 0 ||
    !list.every((entry) => typeof entry === 'string' || (typeof entry === 'object' && entry !== null))
  )
    throw new PortentError('input', `${name} must be a path, bytes, or a list of paths or of rows.`, {
      field: name,
    });
  if (list.every((entry) => typeof entry === 'string')) return findSources(list);
  if (input instanceof Uint8Array) return [memorySource(name, () => input)];
  // As JSON Lines, rows need not fit in one string.
  const lineOf = (entry: unknown): Buffer =>
    Buffer.from(`${jsonOf(entry instanceof Set ? [...entry] : entry)}\n`);
  return [memorySource(name, () => Buffer.concat(list.map(lineOf)))];
}
