import {
  compareText,
  feedGaps,
  formatInstant,
  PortentError,
  type Readings,
  type ReadingsOrigin,
  type Station,
  WEEKDAYS,
  withDefaults,
} from '@portent/domain';
import { newestTime, oldestTime } from '../forecast/clocks.ts';
import { describeStations } from '../forecast/grid.ts';
import { findLocalZone, type LocalZone } from '../forecast/local-zone.ts';
import { modelOptions } from '../forecast/options.ts';
import { readingsBetween, withoutVirtualDocks } from '../forecast/slice-readings.ts';
import type { Period } from './expected-trips.ts';
import { type AvailabilityOptions, availabilityOptions } from './options.ts';
import { outagesOf } from './outages.ts';
import type { AvailabilityResult, HourService, StationAvailability } from './result.ts';
import { stuckSpells } from './stuck.ts';
import { countedMs, type Sums, sweepReadings } from './sweep.ts';
import { DAY_HOURS, roundTrips, serviceOf, type Tally, totalOf } from './tally.ts';
import { warningsAboutReadings, warningsAboutResult } from './warnings.ts';

export interface AvailabilityInput {
  readings: Readings;
  origin?: ReadingsOrigin;
  stations?: Station[];
}

/** The period that the readings cover, without those of stations whose clocks are wrong. */
function believedPeriod(
  readings: Readings,
  { maxGap }: AvailabilityOptions,
): Period & { warnings: string[] } {
  const newest = newestTime(readings, { ...withDefaults(modelOptions, {}), maxGap });
  const oldest = oldestTime(readings, newest.timeMs);
  const warnings = [...newest.warnings, ...oldest.warnings];
  return { fromMs: oldest.timeMs, toMs: newest.timeMs, warnings };
}

function hoursOf(byHour: Tally[]): HourService[] {
  return byHour.flatMap((tally, hour) => (tally.knownMs > 0 ? { hour, ...serviceOf(tally) } : []));
}

function rankStations(stations: Station[], sums: Sums, period: Period): StationAvailability[] {
  const spells = stuckSpells(
    sums.stations.map((station) => station.spells),
    period.toMs,
  );
  return stations
    .map(({ id, name, lat, lon }, index) => ({
      station: id,
      name,
      lat,
      lon,
      ...serviceOf(totalOf(sums.stations[index].byHour)),
      ...outagesOf([sums.stations[index].outages]),
      stuck: spells[index] !== null,
      stuckSpell: spells[index],
      byHour: hoursOf(sums.stations[index].byHour),
    }))
    .sort((a, b) => b.lostTrips - a.lostTrips || compareText(a.station, b.station));
}

/** How much of the time stations were empty or full, and an estimate of the trips that this lost. */
export async function availability(
  input: AvailabilityInput,
  explicit: Partial<AvailabilityOptions>,
): Promise<AvailabilityResult> {
  const { stations: details = [], origin = {} } = input;
  if (input.readings.stationIds.length === 0) throw new PortentError('input', 'There are no readings.');
  const asked = withDefaults(availabilityOptions, explicit);
  const { warnings, ...period } = believedPeriod(input.readings, asked);
  const kept =
    warnings.length > 0 ? readingsBetween(input.readings, period.fromMs, period.toMs) : input.readings;
  const stations = describeStations(kept.stationIds, details);
  const zone: LocalZone = explicit.timezone
    ? { timezone: explicit.timezone, timezoneSource: 'option' }
    : await findLocalZone(origin, stations);
  const options = { ...asked, timezone: zone.timezone };
  const readings = withoutVirtualDocks(kept, stations);

  const sums = sweepReadings(readings, period, options);
  const total = totalOf(sums.byWeekday);
  if (total.knownMs === 0) {
    throw new PortentError(
      'input',
      period.fromMs === period.toMs
        ? 'The readings are all of one moment, and availability is a share of time. Give readings of a longer period.'
        : `No station is known to be in service at any time${options.hours ? ` within --hours ${options.hours}` : ''}.`,
    );
  }
  const byHour = Array.from({ length: DAY_HOURS }, (_, hour) =>
    totalOf(sums.stations.map((station) => station.byHour[hour])),
  );
  const result = {
    from: formatInstant(period.fromMs),
    to: formatInstant(period.toMs),
    ...zone,
    hours: options.hours ?? null,
    knownShare: total.knownMs / (stations.length * countedMs(period, options)),
    ...serviceOf(total),
    expectedTrips: roundTrips(total.expectedTrips),
    ...outagesOf(sums.stations.map(({ outages }) => outages)),
    byHour: hoursOf(byHour),
    byWeekday: sums.byWeekday.flatMap((tally, day) =>
      tally.knownMs > 0 ? { weekday: WEEKDAYS[day], ...serviceOf(tally) } : [],
    ),
    stations: rankStations(stations, sums, period),
    gaps: feedGaps(readings, options.maxGap.ms).map(({ fromMs, toMs }) => ({
      from: formatInstant(fromMs),
      to: formatInstant(toMs),
      seconds: (toMs - fromMs) / 1000,
    })),
  };
  return {
    ...result,
    warnings: [
      ...warnings,
      ...warningsAboutReadings(readings, details, options),
      ...warningsAboutResult(result),
    ],
  };
}
