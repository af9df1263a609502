import { PortentError } from './errors.ts';
import { type NumberArray, toShared } from '../data/typed-arrays.ts';

/**
 * Bulk data that an analysis passes from job to job without reading it. On threads it lies in shared memory. In the
 * services it stays in the object store until a shard that holds it runs, so no process needs all of a dataset.
 */
export interface DataRef<Content> {
  /** Marks a reference within plain data. Stored datasets hold this key, so it keeps its name. */
  isParcel: true;
  content?: Content;
  /** Where the services keep it. */
  key?: string;
}

function shared(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return toShared(value as NumberArray);
  if (Array.isArray(value)) return value.map(shared);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, shared(entry)]));
}

export function dataRefOf<Content>(content: Content): DataRef<Content> {
  return { isParcel: true, content: shared(content) as Content };
}

/** Only for a job's `run`. Elsewhere, ask the executor. */
export function openDataRef<Content>({ content }: DataRef<Content>): Content {
  if (content === undefined)
    throw new PortentError('internal', 'A data reference was opened outside a shard.');
  return content;
}

/** Every data reference within plain data. */
export function dataRefsIn(value: unknown, found: DataRef<unknown>[] = []): DataRef<unknown>[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return found;
  if ((value as DataRef<unknown>).isParcel === true) found.push(value as DataRef<unknown>);
  else for (const entry of Array.isArray(value) ? value : Object.values(value)) dataRefsIn(entry, found);
  return found;
}
