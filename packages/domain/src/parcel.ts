import { PortentError } from './errors.ts';
import { type NumberArray, toShared } from './typed-arrays.ts';

/**
 * Bulk data that an analysis passes from job to job without reading it. On threads it lies in shared memory. In the
 * services it stays in the object store until a shard that holds it runs, so no process needs all of a dataset.
 */
export interface Parcel<Content> {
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

export function parcelOf<Content>(content: Content): Parcel<Content> {
  return { isParcel: true, content: shared(content) as Content };
}

/** Only for a job's `run`. Elsewhere, ask the executor. */
export function openParcel<Content>({ content }: Parcel<Content>): Content {
  if (content === undefined) throw new PortentError('internal', 'A parcel was opened outside a shard.');
  return content;
}

/** Every parcel within plain data. */
export function parcelsIn(value: unknown, found: Parcel<unknown>[] = []): Parcel<unknown>[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return found;
  if ((value as Parcel<unknown>).isParcel === true) found.push(value as Parcel<unknown>);
  else for (const entry of Array.isArray(value) ? value : Object.values(value)) parcelsIn(entry, found);
  return found;
}
