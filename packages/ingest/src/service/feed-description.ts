// Stores what a feed says of its system and its stations.
import { isDeepStrictEqual } from 'node:util';
import type { Station } from '@portent/domain';
import { type Broker, stationsIn, type SystemRecord, systemsIn } from '@portent/runtime/service';

/** So many fit in one record. The largest systems have a few thousand. */
export const MAX_STATIONS = 20_000;
const MAX_NAME_LENGTH = 200;

/**
 * Stations that are no longer described stay, since stored readings name them; beyond `MAX_STATIONS` the longest gone
 * make room. A name or place that is left out stays as it was. If the description is of the whole system, those that
 * it leaves out are marked as removed.
 */
export function mergeStations(known: Station[], described: Station[], isWhole: boolean = false): Station[] {
  const byId = new Map(
    known.map((station) => [station.id, isWhole ? { ...station, isRemoved: true } : station]),
  );
  for (const station of described) {
    const earlier = byId.get(station.id);
    const { lat, lon } = station.lat === null ? (earlier ?? station) : station;
    byId.delete(station.id);
    byId.set(station.id, {
      ...station,
      name: station.name?.slice(0, MAX_NAME_LENGTH) ?? earlier?.name ?? null,
      lat,
      lon,
    });
  }
  return [...byId.values()].slice(-MAX_STATIONS);
}

/** Each change reads a record and writes it back, so those of one thread take turns. */
let lastChange: Promise<unknown> = Promise.resolve();

function inTurn<Value>(change: () => Promise<Value>): Promise<Value> {
  const changed = lastChange.then(change);
  lastChange = changed.catch(() => {});
  return changed;
}

export function storeStations(
  broker: Broker,
  feed: string,
  described: Station[],
  isWhole: boolean = false,
): Promise<void> {
  return inTurn(async () => {
    const known = (await stationsIn(broker).get(feed)) ?? [];
    const merged = mergeStations(known, described, isWhole);
    if (!isDeepStrictEqual(merged, known)) await stationsIn(broker).put(feed, merged);
  });
}

/** What is null stays as it was. Gives the record as it now is. */
export function storeSystem(broker: Broker, feed: string, said: SystemRecord): Promise<SystemRecord> {
  return inTurn(async () => {
    const known = await systemsIn(broker).get(feed);
    const merged = {
      name: said.name?.slice(0, MAX_NAME_LENGTH) ?? known?.name ?? null,
      timezone: said.timezone ?? known?.timezone ?? null,
    };
    if (!isDeepStrictEqual(merged, known)) await systemsIn(broker).put(feed, merged);
    return merged;
  });
}
