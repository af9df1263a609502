// The documents of versions 1 to 3 of the General Bikeshare Feed Specification.
import { optionError, type PortentError, quote, TimeZone } from '@portent/domain';
import { field, type JsonObject } from '../files/json.ts';
import { parseTruth, tidy } from '../table/cell-text.ts';
import { type ReadingsOptions, VIRTUAL_FLAGS } from './station-columns.ts';
import type { ListedStation } from './station-list.ts';

/** The column flags, which in GBFS name fields. */
export type FieldNames = Partial<
  Pick<ReadingsOptions, 'station' | 'time' | 'bikes' | 'docks' | 'lat' | 'lon'>
>;

const MAX_LISTED_FIELDS = 30;

/** Feeds in the wild give numbers as strings and ids as numbers. */
export function textOf(value: unknown): string {
  return typeof value === 'string'
    ? tidy(value)
    : typeof value === 'number' || typeof value === 'boolean'
      ? String(value)
      : '';
}

export function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return textOf(value) === '' || typeof value === 'boolean' ? NaN : Number(value);
}

export function listIn(value: unknown, name: string): unknown[] {
  const list = field(value, name);
  return Array.isArray(list) ? list : [];
}

/** The field that a flag names. An inner one is named by its path, such as num_bikes_available_types.ebike. */
export function fieldAt(value: unknown, path: string): unknown {
  if (Array.isArray(value)) return value.map((inner) => fieldAt(inner, path)).find((at) => at !== undefined);
  if (typeof value !== 'object' || value === null) return undefined;
  if (Object.hasOwn(value, path)) return field(value, path);
  const dot = path.indexOf('.');
  return dot < 0 ? undefined : fieldAt(field(value, path.slice(0, dot)), path.slice(dot + 1));
}

export function noSuchField(option: string, name: string, source: string, entry: unknown): PortentError {
  const fields = Object.keys(entry ?? {}).slice(0, MAX_LISTED_FIELDS);
  return optionError(
    option,
    `is ${quote(name)}, but ${source} has no such field. Its stations have ${fields.map(quote).join(', ')}.`,
  );
}

/** An entry's fields. For each of millions of readings, a property by its name is much quicker than `field`. */
export function fieldsOf(entry: unknown): JsonObject {
  return typeof entry === 'object' && entry !== null ? (entry as JsonObject) : {};
}

/** The count of vehicles of all types. */
export function vehiclesOf(entry: unknown): unknown {
  const fields = fieldsOf(entry);
  return fields.num_bikes_available ?? fields.num_vehicles_available;
}

export function entriesOf(feed: unknown): unknown[] {
  return listIn(field(feed, 'data'), 'stations');
}

export function gbfsKind(feed: unknown, names: FieldNames = {}): 'status' | 'information' | 'other' {
  const entries = entriesOf(feed);
  const has = (name: string | undefined): boolean =>
    name !== undefined && entries.some((entry) => fieldAt(entry, name) !== undefined);
  if (entries.some((entry) => vehiclesOf(entry) !== undefined)) return 'status';
  if (has('lat') || has(names.lat)) return 'information';
  return has(names.bikes) ? 'status' : 'other';
}

/** The zone of a system_information feed, as it is written. */
export function gbfsTimezone(feed: unknown): { name: string; isValid: boolean } | undefined {
  const name = textOf(field(field(feed, 'data'), 'timezone'));
  return name === '' ? undefined : { name, isValid: TimeZone.exists(name) };
}

/** A version 3 name is a list of translations: the first is used. */
function nameIn(holder: unknown): string | null {
  const name = field(holder, 'name');
  return textOf(Array.isArray(name) ? field(name[0], 'text') : name) || null;
}

/** The name that a system_information feed gives its system. */
export function gbfsSystemName(feed: unknown): string | null {
  return nameIn(field(feed, 'data'));
}

/** The stations of a station_information feed. */
export function gbfsStations(feed: unknown, names: FieldNames = {}): ListedStation[] {
  const stations = entriesOf(feed).map((entry) => {
    // --station is for the readings; this feed may call its ids something else.
    const id = fieldAt(entry, names.station ?? 'station_id') ?? field(entry, 'station_id');
    const isVirtual = VIRTUAL_FLAGS.some((flag) => parseTruth(textOf(field(entry, flag))));
    return {
      id: textOf(id),
      name: nameIn(entry),
      lat: numberOf(fieldAt(entry, names.lat ?? 'lat') ?? field(entry, 'lat')),
      lon: numberOf(fieldAt(entry, names.lon ?? 'lon') ?? field(entry, 'lon')),
      ...(isVirtual && { isVirtual }),
    };
  });
  return stations.filter((station) => station.id !== '');
}

/** The error for --lat or --lon, if it names a field that a station_information feed lacks. */
export function missingPlaceField(
  feed: unknown,
  names: FieldNames,
  source: string,
): PortentError | undefined {
  const entries = entriesOf(feed);
  for (const option of ['lat', 'lon'] as const) {
    const name = names[option];
    if (name !== undefined && entries.length > 0 && fieldAt(entries, name) === undefined)
      return noSuchField(option, name, source, entries[0]);
  }
  return undefined;
}
