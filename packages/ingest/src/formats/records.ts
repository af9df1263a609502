// JSON and JSON Lines as CSV, with a line for each record.
import { PortentError } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { field, isJsonLines, jsonLines, readJson } from '../files/json.ts';
import { Latest } from '../files/latest.ts';
import type { Source } from '../files/source.ts';
import { checkColumns } from '../table/find-head.ts';
import { asBytes, csvLine, recordLine } from './csv-line.ts';
import type { Rewritten } from './rewritten.ts';

const PLACE_PROPERTY = /^(lat|latitude|lon|long|lng|longitude)$/i;
const last = new Latest<Rewritten>();

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A GeoJSON feature's properties, and its coordinates if it is a point. */
function featureRecord({ geometry, properties }: Record<string, unknown>): object {
  const point = field(geometry, 'type') === 'Point' ? field(geometry, 'coordinates') : undefined;
  const others = Object.entries(isObject(properties) ? properties : {}).filter(
    ([name]) => !PLACE_PROPERTY.test(name),
  );
  return { lon: field(point, '0'), lat: field(point, '1'), ...Object.fromEntries(others) };
}

/** A field of an inner object is named by its path, such as place.lat. */
function visitFields(
  record: object,
  visit: (name: string, value: unknown) => void,
  prefix: string = '',
): void {
  const isFeature = isObject(record) && record.type === 'Feature' && 'geometry' in record;
  for (const [name, value] of Object.entries(isFeature ? featureRecord(record) : record)) {
    if (isObject(value)) visitFields(value, visit, `${prefix}${name}.`);
    else visit(prefix + name, value);
  }
}

/** The fields of all records, in the order met. */
class Fields {
  readonly #columns = new Map<string, number>();

  constructor(readonly source: string) {}

  learn(record: unknown): void {
    if (isObject(record))
      visitFields(record, (name) => this.#columns.has(name) || this.#columns.set(name, this.#columns.size));
    checkColumns(this.source, this.#columns.size);
  }

  /** Rows that are lists have the first of them as their header. */
  header(): string {
    return this.#columns.size > 0 ? csvLine([...this.#columns.keys()]) : '';
  }

  line(record: unknown): string {
    const cells = new Array<unknown>(this.#columns.size).fill(null);
    if (cells.length === 0 && Array.isArray(record)) return csvLine(record);
    // One cell too many has the reader count it as skipped.
    if (!isObject(record)) return csvLine([...cells, 'no record']);
    visitFields(record, (name, value) => (cells[this.#columns.get(name)!] = value));
    return recordLine(cells);
  }
}

/** A list; an object around one list of records; or columns by name, as pandas and R write them. */
function recordsIn(document: unknown, source: string): unknown[] {
  if (Array.isArray(document)) return document;
  const whole = isObject(document) ? document : {};
  const { columns, data, features } = whole;
  if (Array.isArray(features)) return features;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) return [columns, ...data];
  const values = Object.values(whole);
  const lists = values.filter((value): value is unknown[] => Array.isArray(value) && isObject(value[0]));
  if (lists.length === 1) return lists[0];
  const isFlat = (value: unknown): boolean => typeof value !== 'object' || value === null;
  if (
    values.length > 0 &&
    values.every((value) => !isFlat(value) && Object.values(value as object).every(isFlat))
  ) {
    const keys = Object.keys(values[0] as object);
    checkColumns(source, values.length);
    if (values.every((value) => Object.keys(value as object).join() === keys.join()))
      return [Object.keys(whole), ...keys.map((key) => values.map((value) => field(value, key)))];
  }
  if (lists.length === 0 && values.some(isFlat)) return [whole];
  throw new PortentError(
    'input',
    `${source} is JSON, but not one list of records. Save it as a list of objects, or as JSON Lines.`,
  );
}

async function rewriteDocument(source: Source, decoding: Decoding): Promise<Rewritten> {
  const records = recordsIn(await readJson(source, decoding, 'loose'), source.name);
  const fields = new Fields(source.name);
  for (const record of records) fields.learn(record);
  function* lines(): Generator<string> {
    yield fields.header();
    for (const record of records) yield fields.line(record);
  }
  return { open: () => asBytes(lines()) };
}

/** One pass finds the fields, so that a file of any size streams. */
async function rewriteLines(source: Source, decoding: Decoding): Promise<Rewritten> {
  const fields = new Fields(source.name);
  for await (const lines of jsonLines(source, decoding)) for (const { value } of lines) fields.learn(value);
  return {
    async *open() {
      yield Buffer.from(fields.header());
      for await (const lines of jsonLines(source, decoding)) {
        yield* asBytes(
          (function* () {
            for (const { value } of lines) yield fields.line(value);
          })(),
        );
      }
    },
  };
}

export async function* recordsAsCsv(source: Source, decoding: Decoding): AsyncGenerator<Uint8Array> {
  const rewritten = await last.of(source, async () =>
    ((await isJsonLines(source, decoding)) ? rewriteLines : rewriteDocument)(source, decoding),
  );
  yield* rewritten.open();
}
