import { MAX_ROW_BYTES } from '@portent/core-wasm';
import { grouped, PortentError, toFailure } from '@portent/domain';
import { decode, headOf } from './decode.ts';
import type { Decoding } from './decoding.ts';
import { wholeLines } from './lines.ts';
import { readWhole } from './peek.ts';
import type { Source } from './source.ts';

export const MAX_DOCUMENT_MIB = 256;
const MAX_DEPTH = 100;
const MAX_CONTAINERS = 10_000_000;
const SNIFF_BYTES = 2 ** 16;
const [QUOTE, BACKSLASH, CLOSE_BRACE, OPEN_BRACE, CLOSE_BRACKET, OPEN_BRACKET] = Buffer.from('"\\}{][');

/** `other` is named like JSON but does not begin like it. */
export type JsonKind = 'GBFS' | 'Open311' | 'lists' | 'records' | 'other';

/** What a source holds, by its first bytes. Undefined if it is not JSON. */
export async function jsonKindOf(source: Source, decoding: Decoding): Promise<JsonKind | undefined> {
  const head = (await headOf(source, decoding, SNIFF_BYTES)).trimStart();
  const isNamed = /\.(geojson|jsonl?|ndjson)(\.gz)?$/i.test(source.name);
  if (!/^(\{\s*["}]|\[\s*[{[\]"])/.test(head))
    return isNamed ? (head.startsWith('[') ? 'lists' : 'other') : undefined;
  if (/^\[\s*[["]/.test(head)) return 'lists';
  if (/"(service_requests|requested_datetime)"\s*:/.test(head) && !head.includes('"Feature'))
    return 'Open311';
  return head.startsWith('{') && /"data"\s*:\s*\{/.test(head) ? 'GBFS' : 'records';
}

/** Within one document, a comma would stand between those two lines. */
export async function isJsonLines(source: Source, decoding: Decoding): Promise<boolean> {
  const head = (await headOf(source, decoding, MAX_ROW_BYTES)).trimStart();
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(source.name) && !/^\[\s*\{/.test(head)) return true;
  return /^[{[][^\r\n]*[}\]][ \t]*[\r\n]\s*[{[]/.test(head);
}

/** Before parsing, since a few bytes for each object become many in memory. */
function checkStructure(name: string, text: string): void {
  for (let at = 0, depth = 0, containers = 0, isQuoted = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) isQuoted = !isQuoted;
    else if (isQuoted) at += Number(code === BACKSLASH);
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) depth--;
    else if (code !== OPEN_BRACE && code !== OPEN_BRACKET) continue;
    else if (++depth > MAX_DEPTH)
      throw new PortentError('limit', `${name} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
    else if (++containers > MAX_CONTAINERS)
      throw new PortentError(
        'limit',
        `${name} is over the limit of ${grouped(MAX_CONTAINERS)} objects and lists in one document. Save it as JSON Lines.`,
      );
  }
}

/** Quotes the whole numbers that a double would round, such as long ids, and takes Python's NaN for null. */
function loosened(text: string): string {
  if (!/[:,[]\s?(-?\d{16}|NaN)/.test(text)) return text;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.+-])-?\d{16,}(?![\w.])|NaN/g, (token) =>
    token.startsWith('"') ? token : token === 'NaN' ? 'null' : `"${token}"`,
  );
}

export function parseJson(name: string, text: string): unknown {
  checkStructure(name, text);
  try {
    return JSON.parse(text) as unknown;
  } catch (cause) {
    throw new PortentError('input', `${name} is not valid JSON: ${toFailure(cause).message}.`, { cause });
  }
}

export async function readText(source: Source, decoding: Decoding): Promise<string> {
  return (
    await readWhole(source.name, decode(source, decoding), MAX_DOCUMENT_MIB, 'one document')
  ).toString();
}

export async function readJson(
  source: Source,
  decoding: Decoding,
  manner: 'strict' | 'loose' = 'strict',
): Promise<unknown> {
  const text = await readText(source, decoding);
  return parseJson(source.name, manner === 'loose' ? loosened(text) : text);
}

/** The lines that are not blank, some at a time. `value` is undefined for one that is not JSON. */
export async function* jsonLines(
  source: Source,
  decoding: Decoding,
): AsyncGenerator<{ line: number; value: unknown }[]> {
  const parsed = (text: string): unknown => {
    try {
      return parseJson(source.name, loosened(text));
    } catch (error) {
      if (toFailure(error).code !== 'input') throw error;
    }
  };
  let first = 1;
  for await (const chunk of wholeLines(source.name, decode(source, decoding))) {
    const texts = chunk.toString().split(/\r\n?|\n/);
    yield texts.flatMap((text, at) => (text.trim() === '' ? [] : { line: first + at, value: parsed(text) }));
    first += texts.length - 1;
  }
}

/** A property of a value that may be anything. */
export function field(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}
