import {
  type ColumnProfile,
  type DataRef,
  formatInstant,
  type InputReport,
  openDataRef,
  optional,
  type OptionsOf,
  PortentError,
  type ProfileResult,
  type Read,
  storeInMemory,
  type TableData,
  text,
} from '@portent/domain';
import { basketsOptions, readBaskets } from '../baskets/read-baskets.ts';
import { readAreas } from '../city/read-city.ts';
import { readReports, reportsOptions } from '../city/read-reports.ts';
import { readColumns } from '../columns/read-columns.ts';
import { personOf } from '../events/geolife.ts';
import { eventsOptions, readEvents } from '../events/read-events.ts';
import { headOf } from '../files/decode.ts';
import { decodingFor } from '../files/decoding.ts';
import { isJsonLines, jsonKindOf } from '../files/json.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { readReadings, readStations } from '../stations/read-stations.ts';
import { readingsOptions } from '../stations/station-columns.ts';
import { parseTime } from '../table/time-text.ts';
import { profilePosts } from './posts.ts';

export const profileOptions = {
  split: optional(
    text('TIME', 'a time such as 2016-07-14T20:30:00Z', (time) => parseTime(time, 'dmy').ms > 0),
    'posts: compare those before this time, in UTC unless it names a zone, with those after',
  ),
};

/** A profile reads its input with whichever reader fits it. */
type AnyReaderOptions = OptionsOf<
  typeof profileOptions &
    typeof eventsOptions &
    typeof reportsOptions &
    typeof readingsOptions &
    typeof basketsOptions
>;

type PartialProfile = { kind: string; report: InputReport } & Partial<ProfileResult>;
type Located = { lats?: Float64Array; timesMs?: Float64Array };

const SNIFF_BYTES = 2 ** 16;

function extentOf(columns: ArrayLike<number>[]): {
  min: number | null;
  max: number | null;
  known: number;
  all: number;
} {
  let min = Infinity;
  let max = -Infinity;
  let known = 0;
  let all = 0;
  for (const column of columns) {
    for (let row = 0; row < column.length; row++, all++) {
      if (Number.isNaN(column[row])) continue;
      min = Math.min(min, column[row]);
      max = Math.max(max, column[row]);
      known++;
    }
  }
  return known > 0 ? { min, max, known, all } : { min: null, max: null, known, all };
}

function spanOf(parts: Located[]): Partial<ProfileResult> {
  const [times, places] = (['timesMs', 'lats'] as const).map((name) =>
    extentOf(parts.flatMap((part) => part[name] ?? [])),
  );
  const [firstTime, lastTime] = [times.min, times.max].map((ms) => (ms === null ? null : formatInstant(ms)));
  return { firstTime, lastTime, locatedShare: places.all > 0 ? places.known / places.all : null };
}

function located(kind: string, { data, report }: Read<{ parts: DataRef<Located>[] }>): PartialProfile {
  return { kind, report, ...spanOf(data.parts.map(openDataRef)) };
}

function columnsOf({ columns, parts, rows }: TableData): ColumnProfile[] {
  return columns.map(({ name, values }, index) => {
    const cells = parts.map((part) => openDataRef(part)[index]);
    if (values)
      return {
        name,
        kind: 'text',
        missing: cells.reduce((sum, codes) => sum + codes.filter((code) => code < 0).length, 0),
        distinct: values.length,
        min: null,
        max: null,
      };
    const { min, max, known } = extentOf(cells);
    return { name, kind: 'number', missing: rows - known, distinct: null, min, max };
  });
}

async function profileTable(sources: Source[], options: AnyReaderOptions): Promise<PartialProfile> {
  const { data, report } = await readColumns(sources, options, storeInMemory);
  // Whatever keeps a table from being read as events is itself something to know of it.
  const asEvents = await readEvents(sources, options, storeInMemory, 'lenient').then(
    (read) => located('table', read),
    (error: unknown) => {
      if (!(error instanceof PortentError)) throw error;
      report.notes.push(`Its times and places were not read. ${error.message}`);
    },
  );
  return { kind: 'table', report, ...asEvents, columns: columnsOf(data) };
}

async function profileOf(sources: Source[], options: AnyReaderOptions): Promise<PartialProfile> {
  const ledger = new Ledger(nameOf(sources));
  const decoding = decodingFor(options, ledger);
  const head = (await headOf(sources[0], decoding, SNIFF_BYTES)).trimStart();
  const json = await jsonKindOf(sources[0], decoding);
  if (json && /"(Multi)?Polygon"/.test(head) && head.includes('"Feature'))
    return { kind: 'polygons', report: (await readAreas(sources, options)).report };
  if (sources.some(personOf) || (json && head.includes('"Feature')))
    return located('events', await readEvents(sources, options, storeInMemory, 'lenient'));
  if (json === 'Open311' || head.startsWith('<'))
    return located('Open311 reports', await readReports(sources, options, storeInMemory));
  if (
    json &&
    head.includes('"created_at"') &&
    /"(text|full_text|entities|geo|coordinates|place)"/.test(head) &&
    (await isJsonLines(sources[0], decoding))
  ) {
    const study = await profilePosts(
      sources,
      decoding,
      options.split === undefined ? undefined : parseTime(options.split, 'dmy').ms,
      ledger,
    );
    return { kind: 'posts', ...study, report: ledger.report() };
  }
  if (json === 'GBFS' && sources.length === 1 && head.includes('"lat"')) {
    const { stations, report } = await readStations(sources, options);
    return {
      kind: 'GBFS stations',
      report,
      ...spanOf([{ lats: Float64Array.from(stations, ({ lat }) => lat ?? NaN) }]),
    };
  }
  if (json === 'GBFS') {
    const { readings, report } = await readReadings(sources, options);
    return { kind: 'GBFS readings', report, ...spanOf([readings]) };
  }
  if (!/\.(dat|baskets?)(\.gz)?$/i.test(sources[0].name)) return profileTable(sources, options);
  const { data, report } = await readBaskets(sources, options, storeInMemory);
  return {
    kind: 'baskets',
    report,
    columns: [{ name: 'items', kind: 'text', missing: 0, distinct: data.items.length, min: null, max: null }],
  };
}

/** Reads files of any kind, and keeps only what they were found to hold. */
export async function readProfile(
  sources: Source[],
  options: AnyReaderOptions,
): Promise<Read<ProfileResult>> {
  const {
    kind,
    report,
    columns = [],
    firstTime = null,
    lastTime = null,
    locatedShare = null,
    posts = null,
  } = await profileOf(sources, options);
  return {
    data: {
      kind,
      rows: report.rows,
      columns,
      firstTime,
      lastTime,
      locatedShare,
      skipped: report.skipped,
      posts,
    },
    report,
  };
}
