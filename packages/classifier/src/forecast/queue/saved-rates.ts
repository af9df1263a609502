import { rateSumCounts } from '@portent/core-wasm';
import { compareText, formatInstant } from '@portent/domain';
import * as z from 'zod/mini';
import { ofStations, type Rates } from './rates.ts';

/** The sums are little-endian 32-bit floats in base64, so that they come back exactly. */
export interface SavedRates {
  through: string;
  stationIds: string[];
  city: string;
  stations: string;
}

/** Far above any real sum, and low enough that no product of sums overflows. */
const MAX_SUM = 1e12;

function encode(sums: Float32Array): string {
  return Buffer.from(sums.buffer, sums.byteOffset, sums.byteLength).toString('base64');
}

function decode(text: string): Float32Array {
  const bytes = Uint8Array.from(Buffer.from(text, 'base64'));
  return new Float32Array(bytes.buffer, 0, Math.floor(bytes.length / Float32Array.BYTES_PER_ELEMENT));
}

/** Stations of which nothing has been learned are left out. */
export function saveRates(rates: Rates): SavedRates {
  const size = rateSumCounts().station;
  const seen = rates.stationIds.filter((_, station) =>
    rates.stations.subarray(station * size, (station + 1) * size).some((sum) => sum !== 0),
  );
  return {
    through: formatInstant(rates.throughMs),
    stationIds: seen,
    city: encode(rates.city),
    stations: encode(ofStations(rates, seen).stations),
  };
}

export function openRates({ through, stationIds, city, stations }: SavedRates): Rates {
  return { throughMs: Date.parse(through), stationIds, city: decode(city), stations: decode(stations) };
}

function isWhole(saved: SavedRates): boolean {
  const { stationIds, city, stations } = openRates(saved);
  const counts = rateSumCounts();
  return (
    city.length === counts.city &&
    stations.length === stationIds.length * counts.station &&
    [city, stations].every((sums) => sums.every((sum) => sum >= 0 && sum <= MAX_SUM)) &&
    stationIds.every((id, station) => station === 0 || compareText(stationIds[station - 1], id) < 0)
  );
}

/** The kernels trust their input, so the sums are checked for their number and range. */
export const savedRates: z.ZodMiniType<SavedRates> = z
  .object({
    through: z.iso.datetime(),
    stationIds: z.array(z.string()),
    city: z.string(),
    stations: z.string(),
  })
  .check(z.refine(isWhole, 'the sums do not fit the stations'));
