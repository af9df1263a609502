import {
  Dictionary,
  explicitOf,
  NO_AREA_NAMED,
  optional,
  optionError,
  type OptionsOf,
  quote,
  type Read,
  type ReportColumns,
  type ReportsData,
  type StorePart,
  text,
  withDefaults,
} from '@portent/domain';
import { PartWriter } from '../columns/part-writer.ts';
import { headOf } from '../files/decode.ts';
import { type Decoding, decodingFor } from '../files/decoding.ts';
import { isJsonLines, jsonKindOf, readText } from '../files/json.ts';
import { memorySource, nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { noPlaces, placeReader } from '../places/place-reader.ts';
import { PlaceCheck } from '../places/place-warnings.ts';
import { readingsOptions } from '../stations/station-columns.ts';
import { type Batch, selectRows } from '../table/batch.ts';
import { whyUnlocated } from '../table/place-columns.ts';
import { crsOption, inputZone, selectionOptions, tableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { fitsRole } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { timeReader } from '../table/time-column.ts';
import { ANY_TIME } from '../table/time-columns.ts';
import { closingColumns, ClosingFaults, closingReader, hasColumns, openingRole } from './closing-times.ts';
import { parseOpen311, recordsOf } from './open311.ts';
import { RepeatedReports } from './repeated-reports.ts';
import { AREA, CATEGORY, isMangledId, REPORT_ID, SUBCATEGORY } from './report-roles.ts';

const column = text('COLUMN');

export const reportsOptions = {
  ...tableOptions,
  time: readingsOptions.time,
  closed: optional(column, 'column of the time at which a report was closed'),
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
  return reports.length > 0
    ? memorySource(source.name, () => Buffer.from(JSON.stringify(recordsOf(reports))))
    : undefined;
}

function idColumn({ header, ledger }: Table, given: string | undefined): number | undefined {
  const mangled = given === undefined ? header.candidates(REPORT_ID).find(isMangledId) : undefined;
  if (!mangled) return header.find(REPORT_ID, given);
  ledger.note(
    `The ids in ${quote(mangled.name)} were rounded by a spreadsheet, as in ${quote(mangled.cells[0])}, so every row counts as a report.`,
  );
  return undefined;
}

function reportReader(
  table: Table,
  options: Options,
  codes: Codes,
  repeats: RepeatedReports,
  faults: ClosingFaults,
): (batch: Batch) => Required<ReportColumns> {
  const { header } = table;
  const closing = closingColumns(header, options);
  const readTimes = timeReader(table, openingRole(header, closing), options.time);
  const coded = (
    index: number | undefined,
    dictionary: Dictionary,
    blank: number = -1,
  ): ((batch: Batch) => Int32Array) =>
    index === undefined
      ? ({ rows }) => new Int32Array(rows).fill(-1)
      : table.coded(index, (cell) => (cell === null ? blank : dictionary.codeOf(cell)));
  // Columns that flags name are taken first, so that no other role is guessed for them.
  if (options.category !== undefined) header.find(CATEGORY, options.category);
  if (options.subcategory !== undefined) header.find(SUBCATEGORY, options.subcategory);
  const area = header.find(AREA, options.area);
  const id = idColumn(table, options.id);
  const readCodes = [
    coded(header.find(CATEGORY, options.category), codes.categories),
    coded(header.find(SUBCATEGORY, options.subcategory), codes.subcategories),
    coded(area, codes.areas, NO_AREA_NAMED),
  ];
  const readPlaces = placeReader(table, options) ?? noPlaces;
  const readClosings = closing && closingReader(table, closing, faults);
  const dropRepeats = id === undefined ? undefined : repeats.dropper(id);
  return (batch) => {
    const times = readTimes(batch);
    dropRepeats?.(batch, times);
    const kept = batch.kept();
    const [categories, subcategories, areas] = readCodes.map((read) => selectRows(read(batch), kept));
    const places = readPlaces(batch);
    const lats = selectRows(places.lats, kept);
    const lons = selectRows(places.lons, kept);
    // Points that seem swapped stay, for the check against the areas to name that cause.
    for (let row = 0; row < lats.length; row++)
      if (whyUnlocated(lats[row], lons[row]) && whyUnlocated(lons[row], lats[row])) lats[row] = NaN;
    const closedMs = readClosings
      ? selectRows(readClosings(batch, times), kept)
      : new Float64Array(kept.length).fill(NaN);
    return { timesMs: selectRows(times, kept), lats, lons, categories, subcategories, areas, closedMs };
  };
}

/** Files with and without closing times may share a part. One in which no row has any is stored without them. */
function withoutUnknownClosings(storePart: StorePart): StorePart {
  return (part) => {
    const { closedMs, ...others } = part as Partial<ReportColumns>;
    return storePart(closedMs?.every(Number.isNaN) ? (others as typeof part) : part);
  };
}

async function readOnce(
  sources: Source[],
  options: Options,
  storePart: StorePart,
  repeats: RepeatedReports,
): Promise<Read<ReportsData>> {
  const ledger = new Ledger(nameOf(sources));
  const codes = { categories: new Dictionary(), subcategories: new Dictionary(), areas: new Dictionary() };
  const writer = new PartWriter<Required<ReportColumns>>(withoutUnknownClosings(storePart), REPORTS_PER_PART);
  const closingFaults = new ClosingFaults();
  let isClosedFound = false;
  const placeCheck = new PlaceCheck();
  for (const file of sources) {
    const source = await asTable(file, decodingFor(options, ledger));
    if (!source) continue;
    const own =
      source === file
        ? options
        : withDefaults(reportsOptions, {
            ...explicitOf(selectionOptions, options),
            timezone: inputZone(options),
            decimal: 'point',
          });
    const rewinds = [writer.checkpoint(), placeCheck.checkpoint()];
    let faults = new ClosingFaults();
    await readTable(source, own, ledger, {
      isHeader: (cells) => cells.some((cell) => fitsRole(cell, ANY_TIME, own.time)),
      start(table) {
        for (const rewind of rewinds) rewind();
        faults = new ClosingFaults();
        // Among several files, some may lack the column that --closed names.
        const hasClosed =
          own.closed !== undefined && (sources.length === 1 || hasColumns(table.header, own.closed));
        isClosedFound ||= hasClosed;
        const closed = hasClosed ? own.closed : undefined;
        const read = reportReader(table, { ...own, closed }, codes, repeats, faults);
        return (batch) => {
          const reports = read(batch);
          placeCheck.add(reports);
          return writer.add(reports);
        };
      },
    });
    repeats.endFile();
    closingFaults.absorb(faults);
  }
  if (options.closed !== undefined && !isClosedFound)
    throw optionError(
      'closed',
      `is ${quote(options.closed)}, but no table in ${ledger.source} has such a column. Open311 needs no --closed.`,
    );
  await writer.flush();
  ledger.check();
  for (const warning of [...placeCheck.warnings(), ...closingFaults.warnings()]) ledger.note(warning);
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

/** Reads tables of reports, and Open311 as JSON or XML. */
export async function readReports(
  sources: Source[],
  options: Options,
  storePart: StorePart,
): Promise<Read<ReportsData>> {
  const byId = new RepeatedReports(sources.length > 1, false);
  const read = await readOnce(sources, options, storePart, byId);
  if (!byId.areReused(read.report.rows)) return read;
  const again = await readOnce(sources, options, storePart, new RepeatedReports(sources.length > 1, true));
  again.report.notes.push(
    `Many ids come again at other times, as at ${byId.example}, so only rows with the same id and time count as one report.`,
  );
  return again;
}
