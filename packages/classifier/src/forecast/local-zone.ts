import { type ReadingsOrigin, type Station, TimeZone } from '@portent/domain';
import type { TimezoneSource } from './result.ts';

export interface LocalZone {
  timezone: string;
  timezoneSource: TimezoneSource;
}

/** The zone that most stations lie in, so that a few misplaced ones do not count. */
async function zoneOfStations(stations: Station[]): Promise<string | undefined> {
  const located = stations.flatMap(({ lat, lon }) => (lat === null || lon === null ? [] : { lat, lon }));
  if (located.length === 0) return undefined;
  const { default: zoneAt } = await import('@photostructure/tz-lookup');
  const counts = new Map<string, number>();
  for (const { lat, lon } of located) {
    const zone = zoneAt(lat, lon);
    counts.set(zone, (counts.get(zone) ?? 0) + 1);
  }
  const [[zone]] = [...counts].sort(([, a], [, b]) => b - a);
  return TimeZone.exists(zone) ? zone : undefined;
}

/** The zone of local hours when none is given. Times that name no zone are local already, and were read as UTC. */
export async function findLocalZone(origin: ReadingsOrigin, stations: Station[]): Promise<LocalZone> {
  const { hasZonedTimes, feedTimezone, inputTimezone } = origin;
  if (hasZonedTimes || inputTimezone) {
    if (feedTimezone) return { timezone: feedTimezone, timezoneSource: 'feed' };
    const timezone = await zoneOfStations(stations);
    if (timezone) return { timezone, timezoneSource: 'coordinates' };
    if (inputTimezone) return { timezone: inputTimezone, timezoneSource: 'input' };
  }
  return { timezone: 'UTC', timezoneSource: 'default' };
}
