/** The mean radius. */
export const EARTH_RADIUS_METERS = 6_371_008.8;

/** Degrees, or null where the place is not known. */
export interface Place {
  lat: number | null;
  lon: number | null;
}

/** The haversine distance, or NaN if a place is not known. */
export function metersBetween(from: Place, to: Place): number {
  const radians = (degrees: number | null): number => ((degrees ?? NaN) * Math.PI) / 180;
  const north = Math.sin((radians(to.lat) - radians(from.lat)) / 2);
  const east = Math.sin((radians(to.lon) - radians(from.lon)) / 2);
  const haversine = north ** 2 + Math.cos(radians(from.lat)) * Math.cos(radians(to.lat)) * east ** 2;
  return 2 * EARTH_RADIUS_METERS * Math.asin(Math.min(1, Math.sqrt(haversine)));
}
