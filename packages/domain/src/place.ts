/** The mean radius. */
export const EARTH_RADIUS_METERS = 6_371_008.8;

/** Degrees, or null where the place is not known. */
export interface Place {
  lat: number | null;
  lon: number | null;
}
