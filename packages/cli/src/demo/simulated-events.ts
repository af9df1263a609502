// Made-up traffic events. Most fall anywhere at any time, but an accident is often followed by congestion and then by
// a blocked lane.
import { DAY_MS, formatInstant, MINUTE_MS, seededRandom } from '@portent/domain';
import { CENTRE } from './simulated-stations.ts';

export interface Traffic {
  seed: number;
  events: number;
  cities: number;
  days: number;
}

export const DEMO_TRAFFIC = { events: 20_000, cities: 1, days: 28 };

const START_MS = Date.UTC(2025, 4, 6);
const TYPES = [
  'congestion',
  'congestion',
  'congestion',
  'congestion',
  'roadworks',
  'roadworks',
  'breakdown',
  'blocked lane',
  'flooding',
  'accident',
];
const AFTERMATH = ['congestion', 'blocked lane'];
const SPREAD_DEGREES = 0.06;

/** CSV text, in no order of time. */
export function* simulatedEvents({ seed, events, cities, days }: Traffic): Generator<string> {
  const random = seededRandom(seed, 3);
  const bell = (): number => (random() + random() + random() - 1.5) * SPREAD_DEGREES;
  yield 'type,time,lat,lon\n';
  for (let left = events; left > 0;) {
    const city = Math.floor(random() * cities);
    const lat = CENTRE.lat + (city % 8) + bell();
    const lon = CENTRE.lon + 2 * Math.floor(city / 8) + bell();
    const type = TYPES[Math.floor(random() * TYPES.length)];
    let timeMs = START_MS + 1000 * Math.floor((random() * days * DAY_MS) / 1000);
    for (const each of [type, ...(type === 'accident' && random() < 0.5 ? AFTERMATH : [])].slice(0, left)) {
      yield `${each},${formatInstant(timeMs)},${(lat + random() / 1000).toFixed(5)},${(lon + random() / 1000).toFixed(5)}\n`;
      timeMs += MINUTE_MS * (1 + Math.floor(6 * random()));
      left--;
    }
  }
}
