// A made-up city of twelve areas whose reports stay steady for a year, apart from one rise in the last month.
import { formatInstant, seededRandom } from '@portent/domain';
import { CENTRE } from './simulated-stations.ts';

export const PLANTED_RISE = { area: 'Foundry Quarter', category: 'street lights', period: '2025-05' };

const AREAS = [
  'Abbey Fields',
  'Cedar Hill',
  'Garden Side',
  'Harbour End',
  'Linden Vale',
  'Market Town',
  PLANTED_RISE.area,
  'Mill Green',
  'Orchard Park',
  'Quarry Bank',
  'River Walk',
  'Tower Heights',
];
const CATEGORIES = [
  'litter',
  'litter',
  'litter',
  'noise',
  'noise',
  'potholes',
  'potholes',
  PLANTED_RISE.category,
  'graffiti',
  'parking',
];
const COLUMNS = 4;
const SIDE_DEGREES = 0.02;
const START_MS = Date.UTC(2024, 5);
const RISE_MS = Date.UTC(2025, 4);
const END_MS = Date.UTC(2025, 5);
const RISE_SHARE = 0.003;

function pointIn(area: number, east: number, north: number): number[] {
  return [
    CENTRE.lon + ((area % COLUMNS) + east - 2) * SIDE_DEGREES,
    CENTRE.lat + (Math.floor(area / COLUMNS) + north - 1.5) * SIDE_DEGREES * 0.7,
  ].map((degrees) => Number(degrees.toFixed(5)));
}

export function simulatedAreas(): string {
  const features = AREAS.map((name, area) => ({
    type: 'Feature',
    properties: { name, district: area % COLUMNS < 2 ? 'West' : 'East' },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [0, 0],
          [1, 0],
          [1, 1],
          [0, 1],
          [0, 0],
        ].map(([east, north]) => pointIn(area, east, north)),
      ],
    },
  }));
  return JSON.stringify({ type: 'FeatureCollection', features });
}

export function simulatedPopulation(): string {
  return `area,population\n${AREAS.map((name, area) => `${name},${9000 + 1500 * ((5 * area) % 7)}\n`).join('')}`;
}

export function* simulatedReports(seed: number, count: number): Generator<string> {
  const random = seededRandom(seed, 4);
  const pick = (size: number): number => Math.floor(random() * size);
  yield 'id,time,category,lon,lat\n';
  for (let id = 1; id <= count; id++) {
    const [area, category, fromMs] =
      id <= RISE_SHARE * count
        ? [AREAS.indexOf(PLANTED_RISE.area), PLANTED_RISE.category, RISE_MS]
        : [pick(AREAS.length), CATEGORIES[pick(CATEGORIES.length)], START_MS];
    yield `${id},${formatInstant(fromMs + 1000 * pick((END_MS - fromMs) / 1000))},${category},${pointIn(area, 0.01 + 0.98 * random(), 0.01 + 0.98 * random()).join()}\n`;
  }
}
