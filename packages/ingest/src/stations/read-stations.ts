import {
  Dictionary,
  type InputReport,
  PortentError,
  quote,
  type Readings,
  type Station,
} from '@portent/domain';
import { type Decoding, decodingFor } from '../files/decode.ts';
import { isJsonLines, jsonKindOf, jsonLines, readJson } from '../files/json.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { readTable } from '../table/read-table.ts';
import { gbfsKind, gbfsReadings, gbfsStations, toReadingRows } from './gbfs.ts';
import { collateReadings, type ReadingRows } from './reading-rows.ts';
import { readingsLayout } from './readings-table.ts';
import type { ReadingsOptions } from './station-columns.ts';
import { collateStations, type ListedStation, stationsLayout } from './station-list.ts';

export interface ReadStations {
  stations: Station[];
  report: InputReport;
}

export interface ReadReadings extends ReadStations {
  readings: Readings;
}

async function isTable(source: Source, decoding: Decoding): Promise<boolean> {
  const kind = await jsonKindOf(source, decoding);
  return kind !== 'GBFS' && kind !== 'other';
}

/** A file's GBFS feeds: one, or one a line. One that was cut short should not cost the thousands beside it. */
async function* feedsIn(
  source: Source,
  decoding: Decoding,
  ledger: Ledger,
  isAlone: boolean,
): AsyncGenerator<unknown> {
  const reject = (where: string): void => {
    ledger.rows++;
    ledger.reject('a whole snapshot is damaged', () => where);
  };
  if (await isJsonLines(source, decoding)) {
    for await (const lines of jsonLines(source, decoding))
      for (const { line, value } of lines) yield value ?? reject(`${source.name}, line ${line}`);
    return;
  }
  yield await readJson(source, decoding).catch((error: unknown) => {
    if (isAlone || !(error instanceof PortentError)) throw error;
    reject(error.message.replace(/\.$/, ''));
  });
}

/** Reads tables of readings and GBFS snapshots. `stations` are those of any station_information among them. */
export async function readReadings(sources: Source[], options: ReadingsOptions): Promise<ReadReadings> {
  const ledger = new Ledger(nameOf(sources));
  const decoding = decodingFor(options, ledger);
  const ids = new Dictionary();
  const parts: ReadingRows[] = [];
  const listed = new Map<string, ListedStation>();
  for (const source of sources) {
    if (await isTable(source, decoding)) {
      for (const part of await readTable(source, options, ledger, readingsLayout(options, ids)))
        parts.push(part);
      continue;
    }
    for await (const feed of feedsIn(source, decoding, ledger, sources.length === 1)) {
      const kind = gbfsKind(feed);
      if (kind === 'status') parts.push(toReadingRows(gbfsReadings(feed, source.name, ledger), ids));
      if (kind === 'information') for (const station of gbfsStations(feed)) listed.set(station.id, station);
    }
  }
  if (ledger.rows === 0) {
    throw new PortentError(
      'input',
      `${ledger.source} holds no readings. Give a table of them, or GBFS station_status snapshots.`,
    );
  }
  ledger.check();
  const readings = collateReadings(parts, ids.texts, ledger);
  return { readings, stations: collateStations([...listed.values()], ledger), report: ledger.report() };
}

/** Reads tables of stations and GBFS station_information feeds. */
export async function readStations(sources: Source[], options: ReadingsOptions): Promise<ReadStations> {
  const ledger = new Ledger(nameOf(sources));
  const decoding = decodingFor(options, ledger);
  const parts: ListedStation[][] = [];
  for (const source of sources) {
    if (!(await isTable(source, decoding))) {
      const feed = await readJson(source, decoding);
      const stations = gbfsKind(feed) === 'information' ? gbfsStations(feed) : [];
      ledger.rows += stations.length;
      parts.push(stations);
    } else parts.push((await readTable(source, options, ledger, stationsLayout(options))).flat());
  }
  ledger.check();
  const seen = new Set<string>();
  for (const { id } of parts.flat()) {
    if (seen.has(id)) ledger.omit('a station that is listed again later', () => `station ${quote(id)}`);
    seen.add(id);
  }
  return { stations: collateStations(parts.flat(), ledger), report: ledger.report() };
}
