import { PortentError, toFailure } from '@portent/domain';
import { decode, type Decoding } from './decode.ts';
import { peek } from './peek.ts';
import type { Source } from './source.ts';

const MAX_JSON_BYTES = 256 * 2 ** 20;
const SNIFF_BYTES = 256;

export async function isJson(source: Source, decoding: Decoding): Promise<boolean> {
  if (/\.(geo)?json(\.gz)?$/i.test(source.name)) return true;
  const stream = await peek(decode(source, decoding), SNIFF_BYTES);
  await stream.close();
  return /^\s*\{/.test(stream.head.toString('utf8', 0, SNIFF_BYTES));
}

export async function readJson(source: Source, decoding: Decoding): Promise<unknown> {
  const stream = await peek(decode(source, decoding), MAX_JSON_BYTES + 1);
  await stream.close();
  if (stream.head.length > MAX_JSON_BYTES) {
    throw new PortentError(
      'limit',
      `${source.name} is over the limit of 256 MiB for one JSON document. Split it.`,
    );
  }
  try {
    return JSON.parse(stream.head.toString()) as unknown;
  } catch (cause) {
    throw new PortentError('input', `${source.name} is not valid JSON: ${toFailure(cause).message}.`, {
      cause,
    });
  }
}

/** A property of a value that may be anything. */
export function field(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}
