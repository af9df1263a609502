import { EARTH_RADIUS_METERS, type Place } from '@portent/domain';
import { withArena } from './arena.ts';

export interface NearestQuery {
  limit: number;
  withinMeters?: number;
  /** Which places may be neighbours. All, by default. */
  isCandidate?: (index: number) => boolean;
}

/** For each place, the indexes of the nearest others by great-circle distance, nearest first. */
export function nearestPlaces(places: Place[], query: NearestQuery): number[][] {
  const { limit, withinMeters = Infinity, isCandidate = () => true } = query;
  if (limit === 0) return places.map(() => []);
  return withArena((arena) => {
    const address = arena.kernels.nearestPlaces(
      arena.put(Float64Array.from(places, (place) => place.lat ?? NaN)),
      arena.put(Float64Array.from(places, (place) => place.lon ?? NaN)),
      arena.put(Uint8Array.from(places, (_, index) => Number(isCandidate(index)))),
      places.length,
      limit,
      withinMeters / EARTH_RADIUS_METERS,
    );
    const nearest = arena.view(Int32Array, address, places.length * limit);
    return places.map((_, index) => [
      ...nearest.subarray(index * limit, (index + 1) * limit).filter((other) => other >= 0),
    ]);
  });
}
