// Snapshots other than GBFS, such as those of CityBikes, JCDecaux and TfL, as tables with a row for each station.
import { PortentError, toFailure } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { field, isJsonLines, jsonLines, readJson, readText } from '../files/json.ts';
import { memorySource, type Source } from '../files/source.ts';
import { isPlausibleTime, parseTime } from '../table/time-text.ts';
import { listIn, textOf } from './gbfs.ts';
import { newestTrustedMs } from './snapshot-time.ts';
import { SNAPSHOT_COLUMN } from './station-columns.ts';
import { TYPE_FIELDS } from './vehicle-type.ts';

type Fields = Record<string, unknown>;

const TIME_KEY = /time|date|datum|updat|fecha|zeit|fetched|^ts$/i;
/** Where CityBikes, JCDecaux and TfL write a station's last report. */
const REPORT_KEYS = ['timestamp', 'last_update', 'lastUpdate', 'modified'];
const PROVIDER_KEYS = /"(additionalProperties|available_bike_stands|totalStands|empty_slots)"/;
export const TFL_XML = /^\s*(<\?[^>]*>\s*)?<stations[\s>]/;
const NESTED_RECORDS = /:\s*\[\s*\{/;
const MAX_DEPTH = 3;

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** CityBikes writes both an offset and a Z, and some loggers write 31122023-0900. */
function timeText(value: unknown): string | undefined {
  const text = textOf(value)
    .replace(/\+00:00Z$/, 'Z')
    .replace(/^(\d\d)(\d\d)(20\d\d)[-_ T](\d\d)(\d\d)$/, '$1/$2/$3 $4:$5');
  const isTime = [parseTime(text, 'dmy'), parseTime(text, 'mdy')].some(({ ms }) => isPlausibleTime(ms));
  return isTime && text.length >= 8 ? text : undefined;
}

function timeIn(holder: Fields): string | undefined {
  return Object.keys(holder)
    .map((key) => (TIME_KEY.test(key) ? timeText(holder[key]) : undefined))
    .find((text) => text !== undefined);
}

/** TfL lists a station's counts as keys and values, and CityBikes keeps its service flags under `extra`. */
function flattened({ additionalProperties, extra, ...station }: Fields): Fields {
  const properties = Array.isArray(additionalProperties) ? additionalProperties.filter(isObject) : [];
  for (const { key, value, modified } of properties) {
    station[textOf(key)] = value;
    if (key === 'NbBikes') station.modified = modified;
  }
  if (!isObject(extra)) return station;
  const { renting, returning, status, online, ebikes, slots } = extra;
  return {
    ...station,
    is_renting: renting,
    is_returning: returning,
    status,
    online,
    ebikes,
    capacity: slots,
  };
}

/** A station's own time is only its last change, so the newest of them dates a list that has each station once. */
function newestReport(stations: Fields[]): number | undefined {
  const ids = new Set(stations.map(({ id, number }) => id ?? number));
  if (ids.size < stations.length) return undefined;
  const reports = stations.map((station) =>
    parseTime(REPORT_KEYS.map((key) => timeText(station[key])).find(Boolean) ?? '', 'dmy'),
  );
  return newestTrustedMs(reports.map(({ ms, isZoned }) => (isZoned ? ms : NaN))) || undefined;
}

function isProviderStation(station: Fields): boolean {
  return PROVIDER_KEYS.test(JSON.stringify(Object.keys(station)));
}

/** The dated records of a snapshot or of a list of snapshots. Empty if the value is neither. */
function recordsOf(value: unknown, timeAbove?: string, depth: number = 0): Fields[] {
  if (depth > MAX_DEPTH) return [];
  if (isObject(value)) {
    if (isProviderStation(value) || TYPE_FIELDS.some((name) => name in value)) return [];
    const time = timeIn(value) ?? timeAbove;
    return Object.values(value)
      .map((inner) => recordsOf(inner, time, depth + 1))
      .reduce((longest, records) => (records.length > longest.length ? records : longest), []);
  }
  const list = Array.isArray(value) ? value.filter(isObject) : [];
  if (list.length === 0) return [];
  if (recordsOf(list[0], timeAbove, depth + 1).length > 0)
    return list.flatMap((snapshot) => recordsOf(snapshot, timeAbove, depth + 1));
  const isProvider = isProviderStation(list[0]);
  if (!isProvider && (timeAbove === undefined || timeIn(list[0]) !== undefined)) return [];
  const stations = isProvider ? list.map(flattened) : list;
  const time = timeAbove ?? newestReport(stations);
  return stations.map((station) => ({ [SNAPSHOT_COLUMN]: time, ...station }));
}

async function tflRecords(source: Source, decoding: Decoding): Promise<Fields[]> {
  const text = await readText(source, decoding);
  const { XMLParser } = await import('fast-xml-parser');
  try {
    if (/<!ENTITY/i.test(text)) throw new Error('it declares entities');
    const parser = new XMLParser({
      parseTagValue: false,
      ignoreAttributes: false,
      isArray: (name) => name === 'station',
    });
    // Saved copies have bare ampersands in their names.
    const root = field(parser.parse(text.replace(/&(?!#?\w+;)/g, '&amp;'), true), 'stations');
    const time = field(root, '@_lastUpdate');
    return listIn(root, 'station')
      .filter(isObject)
      .map((station) => ({ [SNAPSHOT_COLUMN]: time, ...station }));
  } catch (cause) {
    const message = `${source.name} cannot be read as XML of stations: ${toFailure(cause).message}.`;
    throw new PortentError('input', message, { cause });
  }
}

/** A line that is damaged stays so, to be counted by the reader of the table. */
function recordLines(source: Source, decoding: Decoding): Source {
  return {
    name: source.name,
    async *open() {
      for await (const lines of jsonLines(source, decoding)) {
        for (const { value } of lines) {
          const texts = recordsOf(value).map((record) => `${JSON.stringify(record)}\n`);
          yield Buffer.from(value === undefined ? '{damaged}\n' : texts.join(''));
        }
      }
    },
  };
}

/** The table of a dump's stations, or undefined if the source, which begins with `head`, is no dump. */
export async function dumpAsTable(
  source: Source,
  head: string,
  decoding: Decoding,
): Promise<Source | undefined> {
  let records: Fields[] = [];
  if (TFL_XML.test(head)) records = await tflRecords(source, decoding);
  else if (!/^\s*[[{]/.test(head) || head.includes('"Feature')) return undefined;
  else if (!NESTED_RECORDS.test(head) && !PROVIDER_KEYS.test(head)) return undefined;
  else if (await isJsonLines(source, decoding)) {
    for await (const lines of jsonLines(source, decoding))
      if (lines.length > 0)
        return lines.some(({ value }) => recordsOf(value).length > 0)
          ? recordLines(source, decoding)
          : undefined;
  } else records = recordsOf(await readJson(source, decoding, 'loose'));
  return records.length === 0
    ? undefined
    : memorySource(source.name, () => Buffer.from(JSON.stringify(records)));
}
