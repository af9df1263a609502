// A forecast's reasons: its stock, the trips that are expected, and at most two more facts. A dispatcher can check
// each of them against the readings.
import { type Demand, expectedTrips, nearestPlaces, type Trait, TRAITS } from '@portent/core-wasm';
import {
  concernOf,
  counted,
  formatClock,
  HOUR_MS,
  OUT_OF_SERVICE,
  type Readings,
  type StationForecast,
  TimeZone,
  turnOf,
} from '@portent/domain';
import { LOOKBACK_HOURS } from './observed.ts';
import { type ModelOptions, outlookHorizonsMs } from './options.ts';
import { rowAt } from './slice-readings.ts';

export type Topic = 'unchanged' | 'lastUnit' | 'lastHour' | 'neighbours' | 'cityPace';

/** One station's forecast, and what it rests on. */
interface Evidence {
  forecast: StationForecast;
  concern: 'empty' | 'full';
  atMs: number;
  options: ModelOptions;
  readings: Readings;
  /** Its index among the readings. */
  station: number;
  neighbours: StationForecast[];
  /** How many stations have a forecast. */
  stations: number;
  trait(name: Trait): number;
  /** The pick-ups and returns that are expected, together. */
  trips: number;
}

/** A fact that is not `isStriking` is given only if a rule turned on it. */
type Fact = { text: string; isStriking: boolean } | undefined;

const MAX_FACTS = 2;
const NEIGHBOURS = 5;
const STRIKING_TRIPS = 3;
const STRIKING_PACE = 0.25;
/** "Usual" needs about this many earlier days behind it. */
const USUAL_DAYS = 2;
const RARELY = 1 / 3;

function unchanged(evidence: Evidence): Fact {
  const { readings, station, atMs, options } = evidence;
  const { timesMs, bikes, starts } = readings;
  const last = rowAt(readings, station, atMs);
  let first = last;
  while (
    first > starts[station] &&
    timesMs[first] > atMs - LOOKBACK_HOURS * HOUR_MS &&
    bikes[first - 1] === bikes[last] &&
    timesMs[first] - timesMs[first - 1] <= options.maxGap.ms
  )
    first--;
  const hours = Math.min(LOOKBACK_HOURS, Math.floor((atMs - timesMs[first]) / HOUR_MS));
  if (hours < 1 || first === last) return undefined;
  return {
    text: `unchanged for at least ${hours === 1 ? 'an hour' : `${hours} hours`}`,
    isStriking: evidence.trait('missedTrips') >= STRIKING_TRIPS,
  };
}

function lastUnit(evidence: Evidence): Fact {
  const { forecast, concern } = evidence;
  if (forecast.probabilities[concern] >= 0.5 || turnOf(forecast)) return undefined;
  const isAboutBikes = concern === 'empty';
  const share = evidence.trait(isAboutBikes ? 'lastBikeShare' : 'lastDockShare');
  if (
    evidence.options.threshold > 0 ||
    (isAboutBikes ? forecast.bikes : forecast.docks) !== 1 ||
    share > RARELY
  )
    return undefined;
  return { text: `the last ${isAboutBikes ? 'bike' : 'dock'} is rarely taken`, isStriking: true };
}

function lastHour({ readings, station, atMs, options, forecast }: Evidence): Fact {
  const row = rowAt(readings, station, atMs - HOUR_MS);
  if (
    row < 0 ||
    readings.bikes[row] === OUT_OF_SERVICE ||
    readings.bikes[row] + Math.abs(readings.docks[row]) === 0
  )
    return undefined;
  const change = forecast.bikes - readings.bikes[row];
  if (change === 0 || atMs - HOUR_MS - readings.timesMs[row] > Math.min(HOUR_MS, options.maxGap.ms))
    return undefined;
  return {
    text: `${change < 0 ? 'lost' : 'gained'} ${counted(Math.abs(change), 'bike')} in the last hour`,
    isStriking: Math.abs(change) >= STRIKING_TRIPS,
  };
}

function neighbours({ neighbours, concern }: Evidence): Fact {
  const count = neighbours.filter(({ now }) => now === concern).length;
  if (count < 2) return undefined;
  return {
    text: `${count} of the ${neighbours.length} nearest stations are ${concern}`,
    isStriking: 2 * count > neighbours.length,
  };
}

function cityPace(evidence: Evidence): Fact {
  const change = evidence.trait('cityPace') - 1;
  if (Math.abs(change) < STRIKING_PACE || evidence.trait('slotHours') < USUAL_DAYS * evidence.stations)
    return undefined;
  const tenths = Math.max(-9, Math.round(10 * change));
  return {
    text: `the city is about ${10 * Math.abs(tenths)}% ${change > 0 ? 'busier' : 'quieter'} than usual`,
    isStriking: evidence.trips >= 1,
  };
}

const FACTS: Record<Topic, (evidence: Evidence) => Fact> = {
  unchanged,
  lastUnit,
  lastHour,
  cityPace,
  neighbours,
};

function wordStock({ bikes, docks }: StationForecast, concern: 'empty' | 'full'): string {
  const [count, noun] = concern === 'full' && docks !== null ? [docks, 'free dock'] : [bikes, 'bike'];
  return count === 0 ? `no ${noun}s` : counted(count, noun);
}

/** "about 7 pick-ups and 2 returns", with the flow that makes the trouble first. */
function wordTrips(pickUps: number, returns: number, concern: 'empty' | 'full'): string {
  const flows = [
    { count: Math.round(pickUps), noun: 'pick-up' },
    { count: Math.round(returns), noun: 'return' },
  ];
  if (concern === 'full') flows.reverse();
  if (flows.every(({ count }) => count === 0)) return 'hardly any trips';
  const words = flows.map(({ count, noun }) => (count === 0 ? `hardly any ${noun}s` : counted(count, noun)));
  const firstNumber = flows.findIndex(({ count }) => count > 0);
  return words.with(firstNumber, `about ${words[firstNumber]}`).join(' and ');
}

/** The main horizon. If the station turns later than that, the first horizon of its outlook by which it has. */
function spanOf(forecast: StationForecast, atMs: number, horizonsMs: number[]): number {
  const turnMs = turnOf(forecast)?.atMs ?? atMs;
  return horizonsMs.find((horizonMs) => atMs + horizonMs >= turnMs)!;
}

/** The reasons of each forecast. It has the same row in `demand`, and in the `topics` that its rules turned on. */
export function reasonsFor(
  forecasts: StationForecast[],
  demand: Demand,
  topics: Topic[][],
  { readings, atMs, options }: Pick<Evidence, 'readings' | 'atMs' | 'options'>,
): string[][] {
  const zone = new TimeZone(options.timezone);
  const indexes = new Map(readings.stationIds.map((id, station) => [id, station]));
  const nearest = nearestPlaces(forecasts, { limit: NEIGHBOURS });
  const horizonsMs = [options.horizon.ms, ...outlookHorizonsMs(options)];
  return forecasts.map((forecast, row) => {
    const concern = concernOf(forecast);
    const spanMs = spanOf(forecast, atMs, horizonsMs);
    const { pickUps, returns } = expectedTrips(demand, row, spanMs);
    const evidence: Evidence = {
      forecast,
      concern,
      atMs,
      options,
      readings,
      station: indexes.get(forecast.station)!,
      neighbours: nearest[row].map((other) => forecasts[other]),
      stations: forecasts.length,
      trait: (name) => demand.traits[row * TRAITS.length + TRAITS.indexOf(name)],
      trips: pickUps + returns,
    };
    const facts = [...new Set([...topics[row], ...(Object.keys(FACTS) as Topic[])])].flatMap((topic) => {
      const fact = FACTS[topic](evidence);
      return fact && (fact.isStriking || topics[row].includes(topic)) ? fact.text : [];
    });
    return [
      wordStock(forecast, concern),
      `${wordTrips(pickUps, returns, concern)} expected by ${formatClock(atMs + spanMs, atMs, zone)}`,
      ...facts.slice(0, MAX_FACTS),
    ];
  });
}
