import type { Ring } from './result.ts';

/** About ten metres. Rounding to it drops detail that would only make the result large. */
const STEPS_PER_DEGREE = 1e4;

export function coarseRing(ring: [number, number][]): Ring {
  const corners = ring
    .map((corner) => corner.map((degrees) => Math.round(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE))
    .filter(
      ([lon, lat], index, all) => index === 0 || lon !== all[index - 1][0] || lat !== all[index - 1][1],
    );
  return { lons: corners.map(([lon]) => lon), lats: corners.map(([, lat]) => lat) };
}
