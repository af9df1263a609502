// Goes once through the time for which each reading holds, cut at every quarter of an hour, and adds it up.
import { QUARTER_MS, TRAITS } from '@portent/core-wasm';
import { DAY_MS, hourOf, MINUTE_MS, type Readings, TimeZone, weekdayOf, WEEKDAYS } from '@portent/domain';
import { EMPTY, FULL, NORMAL, stateOf, UNKNOWN } from '../forecast/grid.ts';
import { quarterBefore } from '../forecast/queue/rates.ts';
import { rowAt } from '../forecast/slice-readings.ts';
import { slotByMinute } from '../forecast/time-slots.ts';
import { type Block, demandBlocks, type Period } from './expected-trips.ts';
import type { AvailabilityOptions } from './options.ts';
import { extendOutage, newOutageLog, type OutageLog } from './outages.ts';
import { extendSpell, newSpellLog, type SpellLog } from './stuck.ts';
import { addTo, DAY_HOURS, newTally, type Tally } from './tally.ts';

export interface StationSums {
  byHour: Tally[];
  outages: OutageLog;
  spells: SpellLog;
}

export interface Sums {
  /** In the order of the readings' stations. */
  stations: StationSums[];
  byWeekday: Tally[];
}

interface Sweep extends Sums {
  readings: Readings;
  period: Period;
  options: AvailabilityOptions;
  isCounted: (wallMs: number) => boolean;
}

const OWN_PACE = TRAITS.indexOf('ownPace');
const LAST_BIKE_SHARE = TRAITS.indexOf('lastBikeShare');
const LAST_DOCK_SHARE = TRAITS.indexOf('lastDockShare');

/** Tells whether the quarter of an hour that begins at a local time lies within --hours. */
function withinHours({ hours }: AvailabilityOptions): (wallMs: number) => boolean {
  if (hours === undefined) return () => true;
  const byMinute = slotByMinute([hours])!;
  return (wallMs) => byMinute[Math.floor((((wallMs % DAY_MS) + DAY_MS) % DAY_MS) / MINUTE_MS)] === 0;
}

/** How much of a period lies within --hours. */
export function countedMs({ fromMs, toMs }: Period, options: AvailabilityOptions): number {
  if (options.hours === undefined) return toMs - fromMs;
  const zone = new TimeZone(options.timezone);
  const isCounted = withinHours(options);
  let ms = 0;
  for (let startMs = quarterBefore(fromMs); startMs < toMs; startMs += QUARTER_MS) {
    if (isCounted(zone.wallMs(startMs)))
      ms += Math.min(toMs, startMs + QUARTER_MS) - Math.max(fromMs, startMs);
  }
  return ms;
}

/** The share of a flow that a stock of bikes or free docks lets through. The last one may be broken. */
function openShare(units: number, lastUnitShare: number): number {
  if (units === 0) return 0;
  return units === 1 ? lastUnitShare : 1;
}

function sweepStation(sweep: Sweep, block: Block, station: number): void {
  const { readings, period, options, byWeekday } = sweep;
  const { starts, timesMs, bikes, docks } = readings;
  const { byHour, outages, spells } = sweep.stations[station];
  const { trips, traits } = block.demand;
  const end = starts[station + 1];
  const piece = newTally();
  const first = Math.max(starts[station], rowAt(readings, station, block.fromMs));
  for (let row = first; row < end && timesMs[row] < block.toMs; row++) {
    const state = stateOf(bikes[row], docks[row], options);
    if (state === UNKNOWN) continue;
    const nextMs = row + 1 < end ? timesMs[row + 1] : period.toMs;
    const heldUntilMs = Math.min(nextMs, timesMs[row] + options.maxGap.ms, block.toMs);
    let fromMs = Math.max(timesMs[row], block.fromMs);
    while (fromMs < heldUntilMs) {
      const quarter = Math.floor((fromMs - block.fromMs) / QUARTER_MS);
      const toMs = Math.min(heldUntilMs, block.fromMs + (quarter + 1) * QUARTER_MS);
      const ms = toMs - fromMs;
      const cell = station * block.quarters + quarter;
      const wallMs = block.wallMs[quarter];
      const isCounted = sweep.isCounted(wallMs);
      const trait = cell * TRAITS.length;
      // The station's own pace is taken out: the burst that empties it raises that, and being stuck lowers it.
      const share = ms / QUARTER_MS / traits[trait + OWN_PACE];
      const pickUps = share * trips[2 * cell];
      const returns = share * trips[2 * cell + 1];
      const possibleTrips =
        pickUps * openShare(bikes[row], traits[trait + LAST_BIKE_SHARE]) +
        returns * openShare(docks[row], traits[trait + LAST_DOCK_SHARE]);
      extendSpell(spells, bikes[row], fromMs, toMs, possibleTrips);
      if (state !== NORMAL) extendOutage(outages, state, fromMs, toMs, isCounted);
      fromMs = toMs;
      if (!isCounted) continue;
      piece.knownMs = ms;
      piece.emptyMs = state === EMPTY ? ms : 0;
      piece.fullMs = state === FULL ? ms : 0;
      piece.expectedTrips = pickUps + returns;
      piece.lostPickUps = state === EMPTY ? pickUps : 0;
      piece.lostReturns = state === FULL ? returns : 0;
      addTo(byHour[Math.floor(hourOf(wallMs))], piece);
      addTo(byWeekday[weekdayOf(wallMs)], piece);
    }
  }
}

/** A reading holds until the next one or the end of the period, for at most --max-gap. */
export function sweepReadings(readings: Readings, period: Period, options: AvailabilityOptions): Sums {
  const stations = readings.stationIds.map(() => ({
    byHour: Array.from({ length: DAY_HOURS }, newTally),
    outages: newOutageLog(),
    spells: newSpellLog(),
  }));
  const byWeekday = WEEKDAYS.map(newTally);
  const sweep = { readings, period, options, isCounted: withinHours(options), stations, byWeekday };
  for (const block of demandBlocks(readings, period, options)) {
    for (let station = 0; station < stations.length; station++) sweepStation(sweep, block, station);
  }
  return { stations, byWeekday };
}
