import { MAX_ROW_BYTES } from '@portent/core-wasm';
import { PortentError, toFailure } from '@portent/domain';
import { decode, headBytesOf, headOf } from './decode.ts';
import type { Decoding } from './decoding.ts';
import { JsonStructure, MAX_DEPTH } from './json-structure.ts';
import { wholeLines } from './lines.ts';
import { asBuffer, readInto, sizeWithin } from './peek.ts';
import type { Source } from './source.ts';

export const MAX_DOCUMENT_MIB = 256;
const SNIFF_BYTES = 2 ** 16;
/** A document up to this size is kept while it is measured. A longer one is read again once it has passed the limits. */
const SMALL_DOCUMENT_BYTES = 2 ** 24;
const NEEDS_LOOSENING = /[:,[]\s?(-?\d{16}|NaN)/;
const GBFS_FIELD =
  /"(station_id|bike_id|vehicle_id|vehicle_type_id|system_id|region_id|plan_id|alert_id|feeds|geofencing_zones)"\s*:/;

export type JsonObject = Record<string, unknown>;

/** `other` is named like JSON but does not begin like it. */
export type JsonKind = 'GBFS' | 'Open311' | 'lists' | 'records' | 'other';

/** Where the first match of `key` begins, if it is a key of the outermost object. */
function outerKeyAt(head: string, key: RegExp): number | undefined {
  const at = head.search(key);
  if (at < 0 || !head.startsWith('{')) return undefined;
  return new JsonStructure('The JSON').add(Buffer.from(head.slice(0, at))).depth === 1 ? at : undefined;
}

/** Many APIs answer with an object `data`. A GBFS feed also has `last_updated` beside it, and the standard's fields in it. */
function isGbfs(head: string): boolean {
  const at = outerKeyAt(head, /"data"\s*:\s*\{/);
  if (at === undefined) return false;
  const data = head.slice(at);
  if (/"station_id"\s*:/.test(data) && /"num_(bikes|vehicles)_available"\s*:/.test(data))
    return /"stations"\s*:/.test(data);
  // It may follow the data, beyond the head.
  const mayBeDated = /"(last_updated|ttl)"\s*:/.test(head) || head.length > SNIFF_BYTES / 4;
  const hasList = /"(stations|bikes|vehicles|vehicle_types|regions|plans|alerts|feeds)"\s*:\s*\[/.test(data);
  const hasRecord = /\[\s*\{[^}]*\}/.test(data.slice(0, SNIFF_BYTES / 4));
  if (hasList && !hasRecord) return mayBeDated;
  if (hasList) return GBFS_FIELD.test(data) && (mayBeDated || /"lat"|"form_factor"/.test(data));
  if (!/"last_updated"\s*:/.test(head)) return false;
  const isOtherFeed = /"(versions|rental_hours|calendars|geofencing_zones|system_id)"\s*:/.test(data);
  return isOtherFeed || (!hasRecord && /"ttl"\s*:/.test(head));
}

/** Requests in a list, one a line, or under one of the two keys that servers use. Elsewhere they are plain records. */
function isOpen311(head: string): boolean {
  if (!/"(service_requests|requested_datetime)"\s*:/.test(head) || head.includes('"Feature')) return false;
  const keys = [/"(service_)?requests"\s*:/, /"requested_datetime"\s*:/];
  return head.startsWith('[') || keys.some((key) => outerKeyAt(head, key) !== undefined);
}

/** What a source holds, by its first bytes. Undefined if it is not JSON. */
export async function jsonKindOf(source: Source, decoding: Decoding): Promise<JsonKind | undefined> {
  const head = (await headOf(source, decoding, SNIFF_BYTES)).trimStart();
  const isNamed = /\.(geojson|jsonl?|ndjson)(\.gz)?$/i.test(source.name);
  if (!/^(\{\s*["}]|\[\s*[{[\]"])/.test(head))
    return isNamed ? (head.startsWith('[') ? 'lists' : 'other') : undefined;
  if (/^\[\s*[["]/.test(head)) return 'lists';
  if (isOpen311(head)) return 'Open311';
  return isGbfs(head) ? 'GBFS' : 'records';
}

/** Whether an object or a list opens anywhere after the first line. */
function opensOnLaterLine(bytes: Buffer): boolean {
  return ['\n', '\r'].some((lineEnd) => {
    const at = bytes.indexOf(lineEnd);
    return at >= 0 && (bytes.includes('{', at) || bytes.includes('[', at));
  });
}

/** Within one document, a comma would stand between those two lines. */
export async function isJsonLines(source: Source, decoding: Decoding): Promise<boolean> {
  const bytes = await headBytesOf(source, decoding, MAX_ROW_BYTES);
  const isNamed = /\.(jsonl|ndjson)(\.gz)?$/i.test(source.name);
  // Most documents are one long line, which is slow to decode and to match.
  if (!isNamed && !opensOnLaterLine(bytes)) return false;
  const head = bytes.toString().trimStart();
  if (isNamed && !/^\[\s*\{/.test(head)) return true;
  return /^[{[][^\r\n]*[}\]][ \t]*[\r\n]\s*[{[]/.test(head);
}

/** Quotes the whole numbers that a double would round, such as long ids, and takes Python's NaN for null. */
function loosened(text: string): string {
  if (!NEEDS_LOOSENING.test(text)) return text;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.+-])-?\d{16,}(?![\w.])|NaN/g, (token) =>
    token.startsWith('"') ? token : token === 'NaN' ? 'null' : `"${token}"`,
  );
}

function parseChecked(name: string, text: string): unknown {
  try {
    return JSON.parse(text) as unknown;
  } catch (cause) {
    throw new PortentError('input', `${name} is not valid JSON: ${toFailure(cause).message}.`, { cause });
  }
}

export function parseJson(name: string, text: string): unknown {
  new JsonStructure(name).add(Buffer.from(text));
  return parseChecked(name, text);
}

export async function readText(
  source: Source,
  decoding: Decoding,
  structure?: JsonStructure,
): Promise<string> {
  const kept: Uint8Array[] = [];
  let keptBytes = 0;
  const size = await sizeWithin(
    source.name,
    decode(source, decoding),
    MAX_DOCUMENT_MIB,
    'one document',
    (chunk) => {
      structure?.add(chunk);
      if (keptBytes > SMALL_DOCUMENT_BYTES) return;
      kept.push(chunk);
      keptBytes += chunk.length;
    },
  );
  if (keptBytes === size && kept.length === 1) return asBuffer(kept[0]).toString();
  const bytes =
    keptBytes === size ? Buffer.concat(kept) : await readInto(Buffer.alloc(size), decode(source, decoding));
  return bytes.toString();
}

export async function readJson(
  source: Source,
  decoding: Decoding,
  manner: 'strict' | 'loose' = 'strict',
): Promise<unknown> {
  const text = await readText(source, decoding, new JsonStructure(source.name));
  return parseChecked(source.name, manner === 'loose' ? loosened(text) : text);
}

function parseLine(name: string, text: string): unknown {
  // A shorter line cannot both open and close too many levels.
  if (text.length > 2 * MAX_DEPTH) new JsonStructure(name).add(Buffer.from(text));
  try {
    return JSON.parse(text) as unknown;
  } catch {
    return undefined;
  }
}

/** The lines that are not blank, some at a time. `value` is undefined for one that is not JSON. */
export async function* jsonLines(
  source: Source,
  decoding: Decoding,
): AsyncGenerator<{ line: number; value: unknown }[]> {
  let first = 1;
  for await (const chunk of wholeLines(source.name, decode(source, decoding))) {
    const whole = chunk.toString();
    const texts = whole.includes('\r') ? whole.split(/\r\n?|\n/) : whole.split('\n');
    const isLoose = NEEDS_LOOSENING.test(whole);
    const lines: { line: number; value: unknown }[] = [];
    texts.forEach((text, at) => {
      if (text.trim() === '') return;
      lines.push({ line: first + at, value: parseLine(source.name, isLoose ? loosened(text) : text) });
    });
    yield lines;
    first += texts.length - 1;
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A property of a value that may be anything. */
export function field(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}
