import { gunzipSync, gzipSync } from 'node:zlib';
import { PortentError } from '@portent/domain';

/** The format version of records and messages. */
export const VERSION = 1;

const COMPRESSED_FROM_BYTES = 2 ** 18;
const GZIP_FIRST_BYTE = 0x1f;

export function checkVersion(version: unknown): void {
  if (version === VERSION) return;
  if (typeof version !== 'number') throw new PortentError('input', 'A stored message has no format version.');
  throw new PortentError(
    'state',
    `Stored data has format version ${version}; this release reads up to version ${VERSION}. Upgrade Portent.`,
  );
}

/** JSON with its format version. */
export function versioned(fields: object): Buffer {
  return Buffer.from(JSON.stringify({ version: VERSION, ...fields }));
}

/** For what only Portent reads: a large one is gzipped, to fit in a message. */
export function compact(fields: object): Buffer {
  const bytes = versioned(fields);
  return bytes.length < COMPRESSED_FROM_BYTES ? bytes : gzipSync(bytes, { level: 1 });
}

export function readVersioned<Fields>(bytes: Uint8Array): Fields {
  let fields: { version?: unknown } | null;
  try {
    fields = JSON.parse(
      new TextDecoder().decode(bytes[0] === GZIP_FIRST_BYTE ? gunzipSync(bytes) : bytes),
    ) as typeof fields;
  } catch (cause) {
    throw new PortentError('input', 'A stored message is not JSON.', { cause });
  }
  checkVersion(fields?.version);
  return fields as Fields;
}
