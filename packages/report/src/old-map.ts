import * as Plot from '@observablehq/plot';
import { EARTH_RADIUS_METERS, formatDistance } from '@portent/domain';
import { chart } from './chart.ts';
import type { Markup } from './html.ts';

export interface Located {
  lat: number;
  lon: number;
}

const WIDTH = 520;
const HEIGHT = 480;
/** The margin around the places, in pixels like the two sizes above. */
const INSET = 26;
const METERS_PER_DEGREE = (EARTH_RADIUS_METERS * Math.PI) / 180;
/** A lone place still gets a map of some extent. */
const LEAST_SPAN_DEGREES = 0.004;

/** Metres east and north of the first place. Good for a region, across the antimeridian too. */
export interface LocalPlane {
  x: (place: Located) => number;
  y: (place: Located) => number;
}

function extent(values: number[]): { middle: number; span: number } {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  return { middle: (least + most) / 2, span: Math.max(most - least, LEAST_SPAN_DEGREES * METERS_PER_DEGREE) };
}

function roundDistance(meters: number): number {
  const power = 10 ** Math.floor(Math.log10(meters));
  return power * ([5, 2].find((step) => step * power <= meters) ?? 1);
}

/** A map that fits `places`, north up, with a scale bar. It has no base layer, since that would need a network. */
export function map(
  description: string,
  places: Located[],
  marks: (plane: LocalPlane) => Plot.Markish[],
  options: Plot.PlotOptions = {},
): Markup {
  const [origin] = places;
  const narrowing = Math.cos((extent(places.map(({ lat }) => lat)).middle * Math.PI) / 180);
  const plane: LocalPlane = {
    x: ({ lon }) => (((lon - origin.lon + 540) % 360) - 180) * METERS_PER_DEGREE * narrowing,
    y: ({ lat }) => (lat - origin.lat) * METERS_PER_DEGREE,
  };
  const x = extent(places.map(plane.x));
  const y = extent(places.map(plane.y));
  const metersPerPixel = Math.max(x.span / (WIDTH - 2 * INSET), y.span / (HEIGHT - 2 * INSET));
  const [left, right] = [-WIDTH / 2, WIDTH / 2].map((pixels) => x.middle + pixels * metersPerPixel);
  const [bottom, top] = [-HEIGHT / 2, HEIGHT / 2].map((pixels) => y.middle + pixels * metersPerPixel);
  const bar = {
    x: left + 12 * metersPerPixel,
    y: bottom + 12 * metersPerPixel,
    meters: roundDistance((right - left) / 4),
  };
  return chart(description, {
    width: WIDTH,
    height: HEIGHT,
    margin: 0,
    x: { domain: [left, right], axis: null },
    y: { domain: [bottom, top], axis: null },
    ...options,
    marks: [
      Plot.frame({ fill: '#f7f8fa', stroke: '#dde1e6' }),
      ...marks(plane),
      Plot.ruleY([bar.y], { x1: bar.x, x2: bar.x + bar.meters, strokeWidth: 2 }),
      Plot.text([[bar.x + bar.meters, bar.y]], {
        text: () => formatDistance(bar.meters),
        dx: 6,
        textAnchor: 'start',
      }),
    ],
  });
}
