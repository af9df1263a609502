// A made-up bike-share system: people ride from homes to offices in the morning and back in the evening, to the
// parks at weekends, and less when it rains. A van resets some stations each night.
import {
  DAY_MS,
  formatInstant,
  HOUR_MS,
  hourOf,
  MINUTE_MS,
  type Random,
  seededRandom,
  TimeZone,
  weekdayOf,
} from '@portent/domain';
import type { CsvRow } from '@portent/report/text';

export interface Simulation {
  seed: number;
  stations: number;
  snapshots: number;
  intervalMs: number;
  timezone: string;
}

type District = 'homes' | 'offices' | 'park';

interface SimulatedStation {
  id: string;
  name: string;
  lat: number;
  lon: number;
  district: District;
  capacity: number;
  popularity: number;
}

export const DEMO_STATIONS = {
  stations: 90,
  snapshots: (28 * DAY_MS) / (10 * MINUTE_MS),
  intervalMs: 10 * MINUTE_MS,
};
export const CENTRE = { lat: 45.07, lon: 7.68 };

/** The last snapshot is on a Tuesday, as the morning rush begins. */
const LAST_WALL_MS = Date.UTC(2025, 5, 3, 7, 30);
const VAN_HOUR = 4;
const STREETS = [
  'Mill',
  'Abbey',
  'Cedar',
  'Foundry',
  'Garden',
  'Harbour',
  'Linden',
  'Market',
  'Orchard',
  'Quarry',
  'River',
  'Tower',
  'Willow',
];
const ENDINGS = ['Street', 'Square', 'Gate', 'Bridge', 'Lane', 'Park', 'Corner'];

function layOut({ seed, stations }: Simulation): SimulatedStation[] {
  const random = seededRandom(seed, 1);
  return Array.from({ length: stations }, (_, index) => {
    // A sunflower spiral spreads the stations evenly, denser towards the centre.
    const reach = ((index + 0.5) / stations) ** 0.6;
    const angle = index * 2.39996 + 0.4 * random();
    const name = `${STREETS[index % STREETS.length]} ${ENDINGS[index % ENDINGS.length]}`;
    const repeat = Math.floor(index / (STREETS.length * ENDINGS.length));
    return {
      id: String(101 + index),
      name: repeat > 0 ? `${name} ${repeat + 1}` : name,
      lat: Number((CENTRE.lat + 0.025 * reach * Math.sin(angle)).toFixed(5)),
      lon: Number((CENTRE.lon + 0.038 * reach * Math.cos(angle)).toFixed(5)),
      district: reach < 0.45 ? 'offices' : random() < 0.2 ? 'park' : 'homes',
      capacity: 14 + Math.floor(random() * 16),
      popularity: 0.4 + 1.1 * random(),
    };
  });
}

/** Pick-ups and returns an hour, at a station of middling popularity in fair weather. */
function demandAt(wallMs: number): Record<District, [pickUps: number, returns: number]> {
  const peak = (hour: number, width: number): number => Math.exp(-(((hourOf(wallMs) - hour) / width) ** 2));
  const base = 0.1 + 1.2 * peak(14, 5.5);
  if (weekdayOf(wallMs) >= 5) {
    const out = peak(12, 2);
    const back = peak(17.5, 2);
    return {
      homes: [base + 2 * out, base + 2 * back],
      offices: [base, base],
      park: [base + 5 * back, base + 5 * out],
    };
  }
  const morning = peak(8, 1);
  const evening = peak(17.5, 1.3);
  return {
    homes: [base + 7 * morning, base + 5.4 * evening],
    offices: [base + 8 * evening, base + 10.4 * morning],
    park: [base + peak(21, 1), base + peak(19, 1)],
  };
}

function poisson(mean: number, random: Random): number {
  const bound = Math.exp(-mean);
  let count = 0;
  for (let product = random(); product > bound; product *= random()) count++;
  return count;
}

export function simulatedStationRows(simulation: Simulation): CsvRow[] {
  return [
    ['station_id', 'name', 'lat', 'lon', 'capacity', 'district'],
    ...layOut(simulation).map(({ id, name, lat, lon, capacity, district }) => [
      id,
      name,
      lat,
      lon,
      capacity,
      district,
    ]),
  ];
}

export interface SimulatedSnapshot {
  timeMs: number;
  readings: { station: string; bikes: number; docks: number }[];
}

/** The city's history, which is the first `simulation.snapshots`, and then its future without end. */
export function* simulatedSnapshots(simulation: Simulation): Generator<SimulatedSnapshot, never> {
  const { snapshots, intervalMs } = simulation;
  const random = seededRandom(simulation.seed, 2);
  const zone = new TimeZone(simulation.timezone);
  const stations = layOut(simulation);
  const bikes = stations.map(({ capacity }) => capacity >> 1);
  const lastMs = zone.instantsAt(LAST_WALL_MS)[0];
  let weather = 1;
  let lastHour = -1;
  for (let timeMs = lastMs - (snapshots - 1) * intervalMs; ; timeMs += intervalMs) {
    const wallMs = zone.wallMs(timeMs);
    const hour = Math.floor(hourOf(wallMs));
    if (hour === VAN_HOUR && lastHour !== hour) {
      weather = random() < 0.2 && Math.abs(lastMs - timeMs) > DAY_MS ? 0.35 : 0.85 + 0.3 * random();
      stations.forEach(({ capacity }, index) => random() < 0.3 && (bikes[index] = capacity >> 1));
    }
    lastHour = hour;
    const demand = demandAt(wallMs);
    const readings = stations.map(({ id, district, capacity, popularity }, index) => {
      const [pickUps, returns] = demand[district].map((rate) =>
        poisson((rate * popularity * weather * intervalMs) / HOUR_MS, random),
      );
      bikes[index] = Math.max(0, Math.min(capacity, bikes[index] - pickUps + returns));
      return { station: id, bikes: bikes[index], docks: capacity - bikes[index] };
    });
    yield { timeMs, readings };
  }
}

/** The history as CSV text, a snapshot at a time. */
export function* simulatedReadings(simulation: Simulation): Generator<string> {
  const snapshots = simulatedSnapshots(simulation);
  yield 'station_id,timestamp,num_bikes_available,num_docks_available\n';
  for (let index = 0; index < simulation.snapshots; index++) {
    const { timeMs, readings } = snapshots.next().value;
    const time = formatInstant(timeMs);
    yield readings.map(({ station, bikes, docks }) => `${station},${time},${bikes},${docks}\n`).join('');
  }
}
