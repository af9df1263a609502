import {
  Dictionary,
  NO_AREA_NAMED,
  optional,
  type OptionsOf,
  type Read,
  type ReportColumns,
  type ReportsData,
  type StorePart,
  text,
} from '@portent/domain';
import { PartWriter } from '../columns/part-writer.ts';
import { headOf } from '../files/decode.ts';
import { type Decoding, decodingFor } from '../files/decoding.ts';
import { isJsonLines, jsonKindOf, readText } from '../files/json.ts';
import { memorySource, nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { readingsOptions } from '../stations/station-columns.ts';
import { type Batch, selectRows } from '../table/batch.ts';
import { LATITUDE, LONGITUDE, whyUnlocated } from '../table/place-columns.ts';
import { crsOption, inputZone, tableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { timeReader } from '../table/time-column.ts';
import { ANY_TIME } from '../table/time-columns.ts';
import { parseOpen311 } from './open311.ts';

const column = text('COLUMN');

export const reportsOptions = {
  ...tableOptions,
  time: readingsOptions.time,
  category: optional(column, 'column of the category'),
  subcategory: optional(column, 'column of the sub-category'),
  area: optional(column, 'column of the area'),
  id: optional(column, "column of the report's id"),
  lat: readingsOptions.lat,
  lon: readingsOptions.lon,
  crs: crsOption,
  areaName: optional(text('PROPERTY'), 'the property of the polygons that holds their names'),
};

type Options = OptionsOf<typeof reportsOptions>;
type Codes = Record<'categories' | 'subcategories' | 'areas', Dictionary>;

export const AREA: Role = {
  meaning: 'the area',
  option: 'area',
  names: [['area', 'area_name'], ['borough'], ['neighbourhood', 'neighborhood'], ['ward'], ['district']],
};
const CATEGORY: Role = {
  meaning: 'the category',
  option: 'category',
  names: [['category'], ['service_name', 'complaint_type', 'type']],
};
const SUBCATEGORY: Role = { meaning: 'the sub-category', option: 'subcategory', names: [['subcategory']] };
const ID: Role = {
  meaning: "the report's id",
  option: 'id',
  names: [
    [
      'report_id',
      'service_request_id',
      'request_id',
      'incident_id',
      'incident_number',
      'case_id',
      'unique_key',
    ],
    ['id'],
  ],
};
const REPORTS_PER_PART = 2 ** 18;

/** Open311 as plain records, or the source itself if it is a table. Undefined for a list of no requests. */
async function asTable(source: Source, decoding: Decoding): Promise<Source | undefined> {
  const isSurely = /^\s*(<|\[\s*\]\s*$)/.test(await headOf(source, decoding, 256));
  if (
    !isSurely &&
    ((await jsonKindOf(source, decoding)) !== 'Open311' || (await isJsonLines(source, decoding)))
  )
    return source;
  const reports = await parseOpen311(source.name, await readText(source, decoding));
  const records = reports.map((report) => ({ ...report, area: undefined }));
  return reports.length > 0
    ? memorySource(source.name, () => Buffer.from(JSON.stringify(records)))
    : undefined;
}

/** Drops each row whose id has been met. `known` holds the ids of earlier files, and is left out if there is just one. */
function repeatDropper(
  { ledger }: Table,
  idColumn: number,
  known: { before: Set<string>; now: Set<string> } | undefined,
): (batch: Batch) => void {
  let seen = new Uint8Array(0);
  return (batch) => {
    const codes = batch.cells.codes(idColumn).slice();
    const needed = codes.reduce((most, code) => Math.max(most, code + 1), 0);
    if (needed > seen.length) {
      const grown = new Uint8Array(2 * needed);
      grown.set(seen);
      seen = grown;
    }
    for (let row = 0; row < batch.rows; row++) {
      if (batch.isDropped[row]) continue;
      const isRepeat = seen[codes[row]] === 1 || known?.before.has(batch.text(row, idColumn));
      seen[codes[row]] = 1;
      known?.now.add(batch.text(row, idColumn));
      if (!isRepeat || batch.isMissing(row, idColumn)) continue;
      batch.isDropped[row] = 1;
      ledger.omit('a report that is listed twice', () => batch.locate(row, idColumn));
    }
  };
}

function reportReader(
  table: Table,
  options: Options,
  codes: Codes,
  known: Parameters<typeof repeatDropper>[2],
): (batch: Batch) => ReportColumns {
  const { header } = table;
  const readTimes = timeReader(table, ANY_TIME, options.time);
  const coded = (
    index: number | undefined,
    dictionary: Dictionary,
    blank: number = -1,
  ): ((batch: Batch) => Int32Array) =>
    index === undefined
      ? ({ rows }) => new Int32Array(rows).fill(-1)
      : table.coded(index, (cell) => (cell === null ? blank : dictionary.codeOf(cell)));
  const readCodes = [
    coded(header.find(CATEGORY, options.category), codes.categories),
    coded(header.find(SUBCATEGORY, options.subcategory), codes.subcategories),
    coded(header.find(AREA, options.area), codes.areas, NO_AREA_NAMED),
  ];
  const lat = header.find(LATITUDE, options.lat);
  const id = header.find(ID, options.id);
  const readPlaces =
    lat === undefined ? [] : [table.numbers(lat), table.numbers(header.require(LONGITUDE, options.lon))];
  const dropRepeats = id === undefined ? undefined : repeatDropper(table, id, known);
  return (batch) => {
    const times = readTimes(batch);
    dropRepeats?.(batch);
    const kept = batch.kept();
    const [categories, subcategories, areas] = readCodes.map((read) => selectRows(read(batch), kept));
    const [lats, lons] = [0, 1].map((axis) =>
      selectRows(readPlaces.at(axis)?.(batch) ?? new Float64Array(batch.rows).fill(NaN), kept),
    );
    // Points that seem swapped stay, for the check against the areas to name that cause.
    for (let row = 0; row < lats.length; row++)
      if (whyUnlocated(lats[row], lons[row]) && whyUnlocated(lons[row], lats[row])) lats[row] = NaN;
    return { timesMs: selectRows(times, kept), lats, lons, categories, subcategories, areas };
  };
}

/** Reads tables of reports, and Open311 as JSON or XML. */
export async function readReports(
  sources: Source[],
  options: Options,
  storePart: StorePart,
): Promise<Read<ReportsData>> {
  const ledger = new Ledger(nameOf(sources));
  const codes = { categories: new Dictionary(), subcategories: new Dictionary(), areas: new Dictionary() };
  const writer = new PartWriter<ReportColumns>(storePart, REPORTS_PER_PART);
  const known = sources.length > 1 ? { before: new Set<string>(), now: new Set<string>() } : undefined;
  for (const file of sources) {
    const source = await asTable(file, decodingFor(options, ledger));
    if (!source) continue;
    const own = source === file ? options : ({ timezone: inputZone(options), decimal: 'point' } as Options);
    const rewind = writer.checkpoint();
    await readTable(source, own, ledger, {
      isHeader: (cells) => cells.some((cell) => fitsRole(cell, ANY_TIME, own.time)),
      start(table) {
        rewind();
        known?.now.clear();
        const read = reportReader(table, own, codes, known);
        return (batch) => writer.add(read(batch));
      },
    });
    known?.now.forEach((id) => known.before.add(id));
  }
  await writer.flush();
  ledger.check();
  return {
    data: {
      categories: codes.categories.texts,
      subcategories: codes.subcategories.texts,
      areas: codes.areas.texts,
      timeGrain: ledger.times.grain(),
      parts: writer.parts,
    },
    report: ledger.report(),
  };
}
