import {
  type ColumnRole,
  type DataRef,
  type Datasets,
  formatInstant,
  type InputReport,
  openDataRef,
  optional,
  type OptionsOf,
  PortentError,
  type PostBoxes,
  type ProfileResult,
  type Read,
  storeInMemory,
  type StorePart,
  text,
  type TimeGrain,
} from '@portent/domain';
import { LINES_NAME } from '../baskets/choose-layout.ts';
import { basketsOptions, readBaskets } from '../baskets/read-baskets.ts';
import { readAreas } from '../city/read-areas.ts';
import { readReports, reportsOptions } from '../city/read-reports.ts';
import { isArff } from '../columns/arff.ts';
import { readColumns } from '../columns/read-columns.ts';
import { personOf } from '../events/geolife.ts';
import { eventsOptions, readEvents } from '../events/read-events.ts';
import { headOf } from '../files/decode.ts';
import { decodingFor } from '../files/decoding.ts';
import { isJsonLines, jsonKindOf } from '../files/json.ts';
import { nameOf, type Source } from '../files/source.ts';
import { MAP_FILE } from '../files/strays.ts';
import { Ledger } from '../ledger.ts';
import { TFL_XML } from '../stations/dumps.ts';
import { readReadings, type ReadReadings, readStations } from '../stations/read-stations.ts';
import { readingsOptions } from '../stations/station-columns.ts';
import { parseTime } from '../table/time-text.ts';
import { columnProfiles, extentOf } from './column-profiles.ts';
import { profilePosts } from './posts.ts';
import { stationsProfile } from './stations-profile.ts';
import { suggestionsFor } from './suggestions.ts';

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

type PartialProfile = { kind: string; report: InputReport; boxes?: PostBoxes } & Partial<ProfileResult>;
type Located = { lats?: Float64Array; timesMs?: Float64Array };

const SNIFF_BYTES = 2 ** 16;

function spanOf(parts: Located[]): Partial<ProfileResult> {
  const [times, places] = (['timesMs', 'lats'] as const).map((name) =>
    extentOf(parts.flatMap((part) => part[name] ?? [])),
  );
  const [firstTime, lastTime] = [times.min, times.max].map((ms) => (ms === null ? null : formatInstant(ms)));
  return { firstTime, lastTime, locatedShare: places.all > 0 ? places.known / places.all : null };
}

function located(
  kind: string,
  { data, report }: Read<{ parts: DataRef<Located>[]; timeGrain?: TimeGrain }>,
): PartialProfile {
  const span = spanOf(data.parts.map(openDataRef));
  return { kind, report, ...span, timeGrain: span.firstTime ? (data.timeGrain ?? null) : null };
}

function ofReadings(kind: string, { readings, report }: ReadReadings): PartialProfile {
  return { kind, report, ...spanOf([readings]), stations: stationsProfile(readings) };
}

/** What a reader gives, or its error if the input is not of its kind. */
async function attempt<Result>(reading: Promise<Result>): Promise<Result | PortentError> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof PortentError && error.code === 'input') return error;
    throw error;
  }
}

/** A table is tried as station readings and then as events, to show what the commands for those would take from it. */
async function profileTable(sources: Source[], options: AnyReaderOptions): Promise<PartialProfile> {
  const { data, report } = await readColumns(sources, options, storeInMemory);
  const columns = columnProfiles(data);
  if (sources.some(isArff)) return { kind: 'table', report, columns };
  const withNotes = (found: PartialProfile, ...more: ColumnRole[]): PartialProfile => ({
    ...found,
    columns,
    report: {
      ...found.report,
      notes: [...new Set([...report.notes, ...found.report.notes])],
      roles: [...(found.report.roles ?? []), ...more],
    },
  });
  const readings = await attempt(readReadings(sources, options));
  if (!(readings instanceof PortentError)) return withNotes(ofReadings('table', readings));
  const events = await attempt(readEvents(sources, options, storeInMemory, 'lenient'));
  if (events instanceof PortentError) {
    report.notes.push(`Its times and places were not read. ${events.message}`);
    return { kind: 'table', report, columns };
  }
  const reports = events.data.hasTimes
    ? await attempt(readReports(sources, options, storeInMemory))
    : undefined;
  const cityRoles = reports instanceof PortentError ? [] : (reports?.report.roles ?? []);
  return withNotes(
    located('table', events),
    ...cityRoles.filter(({ role }) => ['area', 'subcategory', 'id'].includes(role)),
  );
}

async function profileOf(sources: Source[], options: AnyReaderOptions): Promise<PartialProfile> {
  const ledger = new Ledger(nameOf(sources));
  const decoding = decodingFor(options, ledger);
  const ofPolygons = async (): Promise<PartialProfile> => ({
    kind: 'polygons',
    report: (await readAreas(sources, options)).report,
  });
  if (MAP_FILE.test(sources[0].name)) return ofPolygons();
  const head = (await headOf(sources[0], decoding, SNIFF_BYTES)).trimStart();
  const json = await jsonKindOf(sources[0], decoding);
  if (json && /"(Multi)?Polygon"/.test(head) && head.includes('"Feature')) return ofPolygons();
  if (json && /"type"\s*:\s*"Topology"/.test(head)) return ofPolygons();
  if (TFL_XML.test(head)) return ofReadings('table', await readReadings(sources, options));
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
  if (json === 'GBFS') return ofReadings('GBFS readings', await readReadings(sources, options));
  if (!LINES_NAME.test(sources[0].name)) return profileTable(sources, options);
  const { data, report } = await readBaskets(sources, options, storeInMemory);
  return {
    kind: 'baskets',
    report,
    columns: [
      {
        name: 'items',
        kind: 'text',
        missing: 0,
        distinct: data.items.length,
        min: null,
        max: null,
        commonest: [],
      },
    ],
  };
}

/** Reads files of any kind, and keeps only what they were found to hold. */
export async function readProfile(
  sources: Source[],
  options: AnyReaderOptions,
  storePart: StorePart,
): Promise<Read<Datasets['profile']>> {
  const { report, kind, boxes, ...found } = await profileOf(sources, options);
  const profile = {
    kind,
    rows: report.rows,
    columns: [],
    firstTime: null,
    lastTime: null,
    locatedShare: null,
    skipped: report.skipped,
    posts: null,
    roles: report.roles ?? [],
    timeGrain: null,
    stations: null,
    ...found,
  };
  const data = { ...profile, suggestions: suggestionsFor(profile, sources) };
  if (!boxes) return { data, report };
  return { data: { ...data, postBoxes: boxes.wests.length > 0 ? [await storePart(boxes)] : [] }, report };
}
