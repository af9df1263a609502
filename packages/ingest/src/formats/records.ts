// JSON and JSON Lines as a table, with a row for each record.
import type { Decoding } from '../files/decoding.ts';
import { field, isJsonLines, isObject, type JsonObject, jsonLines, readJson } from '../files/json.ts';
import { Latest } from '../files/latest.ts';
import type { Source } from '../files/source.ts';
import { checkColumns } from '../table/find-head.ts';
import { findRecords, type FoundRecords, type RecordGroup, unfolding } from './find-records.ts';
import { consecutiveLines, gridRows, NO_RECORD, type TypedRows, type TypedTable } from './typed-table.ts';

const PLACE_PROPERTY = /^(lat|latitude|lon|long|lng|longitude)$/i;
const BATCH_ROWS = 2 ** 13;
/** JSON Lines up to about this size in memory are parsed once. Longer ones stream, and are parsed again for each pass. */
const MAX_KEPT_BYTES = 2 ** 27;
const CELL_BYTES = 8;
const last = new Latest<TypedTable>();

/** A GeoJSON feature's properties, and its coordinates if it is a point. */
function featureRecord({ geometry, properties }: JsonObject): JsonObject {
  if (geometry === undefined && isObject(properties)) return properties;
  const point = field(geometry, 'type') === 'Point' ? field(geometry, 'coordinates') : undefined;
  const others = Object.entries(isObject(properties) ? properties : {}).filter(
    ([name]) => !PLACE_PROPERTY.test(name),
  );
  return { lon: field(point, '0'), lat: field(point, '1'), ...Object.fromEntries(others) };
}

/** Turns records into columns, and learns their fields in the order met. */
class RecordColumns {
  readonly names: string[] = [];
  /** About how much memory the batches so far take. */
  bytes = 0;
  /** The number of the next row. */
  line = 2;
  readonly #indexes = new Map<string, number>();
  #columns: unknown[][] = [];
  #widths: number[] = [];
  /** Most records have their fields in the same order, which spares looking each one up. */
  #expected = 0;

  constructor(readonly source: string) {}

  *batches(groups: RecordGroup[]): Generator<TypedRows> {
    for (const { records, shared } of groups) {
      for (const record of records) {
        this.#add(record, shared);
        if (this.#widths.length === BATCH_ROWS) yield this.#take();
      }
    }
    if (this.#widths.length > 0) yield this.#take();
  }

  #add(record: unknown, shared: JsonObject | undefined): void {
    this.#expected = 0;
    if (isObject(record)) {
      this.#put(record, '');
      if (shared) this.#put(shared, '');
    }
    this.#widths.push(isObject(record) ? 0 : NO_RECORD);
  }

  /** A field of an inner object is named by its path, such as place.lat. */
  #put(object: JsonObject, prefix: string): void {
    const fields =
      object.type === 'Feature' && ('geometry' in object || 'properties' in object)
        ? featureRecord(object)
        : object;
    const row = this.#widths.length;
    for (const key in fields) {
      const value = fields[key];
      const name = prefix === '' ? key : prefix + key;
      if (isObject(value)) {
        this.#put(value, `${name}.`);
        continue;
      }
      const index = this.names[this.#expected] === name ? this.#expected : this.#indexOf(name);
      this.#expected = index + 1;
      (this.#columns[index] ??= [])[row] ??= value;
      this.bytes += CELL_BYTES + (typeof value === 'string' ? value.length : 0);
      if (Array.isArray(value)) this.bytes += JSON.stringify(value).length;
    }
  }

  #indexOf(name: string): number {
    const known = this.#indexes.get(name);
    if (known !== undefined) return known;
    checkColumns(this.source, this.names.length + 1);
    this.#indexes.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  #take(): TypedRows {
    const columns = this.#columns;
    const widths = new Int32Array(this.#widths);
    const lines = consecutiveLines(this.line, widths.length);
    this.line += widths.length;
    this.bytes += widths.byteLength + lines.byteLength;
    this.#columns = [];
    this.#widths = [];
    return { lines, widths, column: (index) => ({ kind: 'mixed', values: columns[index] ?? [] }) };
  }
}

/** Rows that are lists have their header among them. */
function* listBatches(source: string, records: unknown[], firstLine: number): Generator<TypedRows> {
  for (let start = 0; start < records.length; start += BATCH_ROWS) {
    const rows = records
      .slice(start, start + BATCH_ROWS)
      .map((row): unknown[] => (Array.isArray(row) ? row : [row]));
    for (const row of rows) checkColumns(source, row.length);
    yield gridRows(rows, consecutiveLines(firstLine + start, rows.length));
  }
}

function areLists(records: unknown[]): boolean {
  return records.length > 0 && !records.some(isObject);
}

async function documentTable(source: Source, decoding: Decoding): Promise<TypedTable> {
  const { groups, note } = findRecords(await readJson(source, decoding, 'loose'), source.name);
  const columns = new RecordColumns(source.name);
  const isGrid = groups.length === 1 && areLists(groups[0].records);
  const batches = [...(isGrid ? listBatches(source.name, groups[0].records, 1) : columns.batches(groups))];
  return { names: isGrid ? undefined : columns.names, hasRecords: true, note, open: () => batches };
}

async function* valuesByLine(source: Source, decoding: Decoding): AsyncGenerator<unknown[]> {
  for await (const lines of jsonLines(source, decoding))
    if (lines.length > 0) yield lines.map(({ value }) => value);
}

/** A first pass finds the fields, since the last line may bring a new one. */
async function linesTable(source: Source, decoding: Decoding): Promise<TypedTable> {
  const columns = new RecordColumns(source.name);
  let unfold: ((values: unknown[]) => FoundRecords) | undefined;
  let note: string | undefined;
  async function* records(): AsyncGenerator<TypedRows> {
    columns.line = 2;
    for await (const values of valuesByLine(source, decoding)) {
      unfold ??= unfolding(values);
      const found = unfold(values);
      note = found.note;
      yield* columns.batches(found.groups);
    }
  }
  async function* lists(): AsyncGenerator<TypedRows> {
    let line = 1;
    for await (const values of valuesByLine(source, decoding)) {
      yield* listBatches(source.name, values, line);
      line += values.length;
    }
  }
  let kept: TypedRows[] | undefined = [];
  for await (const rows of records()) {
    if (columns.bytes > MAX_KEPT_BYTES) kept = undefined;
    kept?.push(rows);
  }
  if (columns.names.length === 0) return { names: undefined, hasRecords: true, open: lists };
  return { names: columns.names, hasRecords: true, note, open: () => kept ?? records() };
}

export async function recordsTable(source: Source, decoding: Decoding): Promise<TypedTable> {
  const table = await last.of(source, async () =>
    ((await isJsonLines(source, decoding)) ? linesTable : documentTable)(source, decoding),
  );
  if (table.note) decoding.note(table.note);
  return table;
}
