// Versions 1 to 3 of the General Bikeshare Feed Specification.
import { DAY_MS, type Dictionary, isCount, NO_DOCK_COUNT, OUT_OF_SERVICE, quote } from '@portent/domain';
import { field } from '../files/json.ts';
import type { Ledger } from '../ledger.ts';
import { parseTruth, tidy } from '../table/cell-text.ts';
import { isPlausibleTime, parseTime } from '../table/time-text.ts';
import { type ReadingRows, readingRows } from './reading-rows.ts';
import { SERVICE_FLAGS } from './station-columns.ts';
import type { ListedStation } from './station-list.ts';

/** Feeds go on listing stations that fell silent long ago, with their last report. */
const MAX_REPORT_AGE_MS = DAY_MS;

export interface GbfsReading {
  id: string;
  timeMs: number;
  bikes: number;
  docks: number;
}

/** Feeds in the wild give numbers as strings and ids as numbers. */
function textOf(value: unknown): string {
  return typeof value === 'string'
    ? tidy(value)
    : typeof value === 'number' || typeof value === 'boolean'
      ? String(value)
      : '';
}

function numberOf(value: unknown): number {
  return textOf(value) === '' || typeof value === 'boolean' ? NaN : Number(value);
}

export function instantOf(value: unknown): number {
  const { ms, isZoned } = parseTime(textOf(value), 'dmy');
  return isZoned && isPlausibleTime(ms) ? ms : NaN;
}

function bikesOf(entry: unknown): unknown {
  return field(entry, 'num_bikes_available') ?? field(entry, 'num_vehicles_available');
}

function entriesOf(feed: unknown): unknown[] {
  const entries = field(field(feed, 'data'), 'stations');
  return Array.isArray(entries) ? entries : [];
}

export function gbfsKind(feed: unknown): 'status' | 'information' | 'other' {
  const entries = entriesOf(feed);
  if (entries.some((entry) => bikesOf(entry) !== undefined)) return 'status';
  return entries.some((entry) => field(entry, 'lat') !== undefined) ? 'information' : 'other';
}

/** A reading, or why the entry is none. */
function readEntry(entry: unknown, updatedMs: number): GbfsReading | string {
  const id = textOf(field(entry, 'station_id'));
  const reported = field(entry, 'last_reported');
  const timeMs = reported === undefined ? updatedMs : instantOf(reported);
  const bikes = numberOf(bikesOf(entry));
  const dockText = textOf(field(entry, 'num_docks_available'));
  const flags = SERVICE_FLAGS.map((name) => parseTruth(textOf(field(entry, name)) || 'true'));
  if (id === '') return 'the station id is missing';
  if (Number.isNaN(timeMs)) return 'the time is unknown';
  if (!isCount(bikes)) return 'the count of bikes is not a whole number from 0 to 32,767';
  if (dockText !== '' && !isCount(Number(dockText)))
    return 'the count of docks is not a whole number from 0 to 32,767';
  if (flags.includes(undefined)) return 'a service flag is neither true nor false';
  return {
    id,
    timeMs,
    bikes: flags.includes(false) ? OUT_OF_SERVICE : bikes,
    docks: dockText === '' ? NO_DOCK_COUNT : Number(dockText),
  };
}

/** The readings of a station_status feed, each at the time that its station last reported. */
export function gbfsReadings(feed: unknown, source: string, ledger: Ledger): GbfsReading[] {
  const updatedMs = instantOf(field(feed, 'last_updated'));
  return entriesOf(feed).flatMap((entry, index) => {
    const reading = readEntry(entry, updatedMs);
    const where = (): string =>
      `${source}, entry ${index + 1}, station ${quote(textOf(field(entry, 'station_id')))}`;
    ledger.rows++;
    if (typeof reading === 'string') ledger.reject(reading, where);
    else if (Math.abs(updatedMs - reading.timeMs) > MAX_REPORT_AGE_MS)
      ledger.omit('the last report is over a day from its snapshot', where);
    else return [reading];
    return [];
  });
}

export function toReadingRows(readings: GbfsReading[], ids: Dictionary): ReadingRows {
  const rows = readingRows(readings.length);
  readings.forEach(({ id, timeMs, bikes, docks }, row) => {
    rows.stations[row] = ids.codeOf(id);
    rows.timesMs[row] = timeMs;
    rows.bikes[row] = bikes;
    rows.docks[row] = docks;
  });
  return rows;
}

/** The stations of a station_information feed. A version 3 name is a list of translations: the first is used. */
export function gbfsStations(feed: unknown): ListedStation[] {
  const stations = entriesOf(feed).map((entry) => {
    const name = field(entry, 'name');
    return {
      id: textOf(field(entry, 'station_id')),
      name: textOf(Array.isArray(name) ? field(name[0], 'text') : name) || null,
      lat: numberOf(field(entry, 'lat')),
      lon: numberOf(field(entry, 'lon')),
    };
  });
  return stations.filter((station) => station.id !== '');
}
