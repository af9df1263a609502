// Checks and stores what a pushed batch says of its system and its stations.
import { fieldError, grouped, MAX_STATION_ID_LENGTH, quote, type Station, TimeZone } from '@portent/domain';
import type { Broker, RequestOf } from '@portent/runtime/service';
import { MAX_STATIONS, storeStations, storeSystem } from './feed-description.ts';

type Request = RequestOf<'IngestService', 'PublishEvents'>;

function toStation({ id, name, lat, lon, isVirtual }: Request['stations'][number], index: number): Station {
  const refuse = (complaint: string): Error =>
    fieldError('stations', `must ${complaint}; entry ${index} does not.`);
  if (id === '' || id.length > MAX_STATION_ID_LENGTH)
    throw refuse(`have ids of 1 to ${MAX_STATION_ID_LENGTH} characters`);
  if ((lat === null) !== (lon === null) || !(Math.abs(lat ?? 0) <= 90 && Math.abs(lon ?? 0) <= 180))
    throw refuse('have a lat and a lon in degrees, or neither');
  // Feeds write 0, 0 for a place that they do not know.
  const place = lat === 0 && lon === 0 ? { lat: null, lon: null } : { lat, lon };
  return { id, name: name || null, ...place, ...(isVirtual && { isVirtual }) };
}

/** Stores nothing unless all of it is valid. */
export async function storeDescription(
  broker: Broker,
  { feed, timezone, title, stations }: Request,
): Promise<void> {
  if (!timezone && !title && stations.length === 0) return;
  if (timezone && !TimeZone.exists(timezone))
    throw fieldError('timezone', `must be an IANA time zone, such as Europe/Oslo; found ${quote(timezone)}.`);
  if (stations.length > MAX_STATIONS)
    throw fieldError(
      'stations',
      `may hold at most ${grouped(MAX_STATIONS)}; found ${grouped(stations.length)}.`,
    );
  const described = stations.map(toStation);
  await storeSystem(broker, feed, { name: title || null, timezone: timezone || null });
  if (described.length > 0) await storeStations(broker, feed, described);
}
