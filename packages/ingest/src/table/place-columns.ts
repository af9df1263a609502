import type { Role } from './role.ts';

export const LATITUDE: Role = { meaning: 'the latitude', option: 'lat', names: [['lat', 'latitude']] };
export const LONGITUDE: Role = {
  meaning: 'the longitude',
  option: 'lon',
  names: [['lon', 'longitude', 'long', 'lng']],
};

/** Why a pair of numbers is no place, or undefined if it is one. */
export function whyUnlocated(lat: number, lon: number): string | undefined {
  if (Number.isNaN(lat) || Number.isNaN(lon)) return 'no coordinates';
  if (lat === 0 && lon === 0) return 'the coordinates 0,0';
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) return undefined;
  return Math.abs(lon) <= 90 && Math.abs(lat) <= 180
    ? 'latitude and longitude that seem swapped'
    : 'coordinates off the globe';
}
