import type { Located, MapData, Rings } from './map-data.ts';

const RADIANS_PER_DEGREE = Math.PI / 180;
/** A place is an outlier beyond this many times the distance from the middle that holds three quarters of them. */
const OUTLIER_FACTOR = 6;
/** Nothing within about 5 km of the middle is an outlier. */
const NEAR_DEGREES = 0.045;

function quantile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

export function cornersOf(rings: Rings): Located[] {
  return rings.flat().map(([lon, lat]) => ({ lat, lon }));
}

/** The places of each thing on the map: one for a point, many for a polygon. Outlines count only if they are alone. */
export function placesOf(data: MapData): Located[][] {
  const { points = [], routes = [], polygons = [], outlines = [], frames = [] } = data;
  const cells = [data, ...frames].flatMap(({ grid }) => grid?.cells ?? []);
  const stops = routes.flatMap(({ start, stops }) => (start ? [start, ...stops] : stops));
  const single = [...points, ...stops, ...cells.map(([lat, lon]) => ({ lat, lon }))].map((place) => [place]);
  const shapes = single.length + polygons.length > 0 ? polygons : outlines;
  return [...single, ...shapes.map(({ rings }) => cornersOf(rings))].filter((places) => places.length > 0);
}

/** Gives a function that moves a longitude by whole turns to near the places, so that the antimeridian splits no city. */
export function unwrapperFor(places: Located[]): (lon: number) => number {
  const total = (part: (angle: number) => number): number =>
    places.reduce((sum, { lon }) => sum + part(lon * RADIANS_PER_DEGREE), 0);
  const mean = Math.atan2(total(Math.sin), total(Math.cos)) / RADIANS_PER_DEGREE;
  return (lon) => lon + 360 * Math.round((mean - lon) / 360);
}

/** Leaves out the things that lie far from the rest, since one misplaced station would shrink a city to a dot. */
export function withoutOutliers(things: Located[][]): Located[][] {
  const anchors = things.map(([first]) => first);
  const unwrap = unwrapperFor(anchors);
  const lats = anchors.map(({ lat }) => lat);
  const lons = anchors.map(({ lon }) => unwrap(lon));
  const middleLat = quantile(lats, 0.5);
  const middleLon = quantile(lons, 0.5);
  const narrowing = Math.cos(middleLat * RADIANS_PER_DEGREE);
  const distances = lats.map((lat, index) =>
    Math.hypot(lat - middleLat, (lons[index] - middleLon) * narrowing),
  );
  // Of two things, neither is the odd one.
  const limit =
    things.length > 2 ? Math.max(OUTLIER_FACTOR * quantile(distances, 0.75), NEAR_DEGREES) : Infinity;
  return things.filter((_, index) => distances[index] <= limit);
}
