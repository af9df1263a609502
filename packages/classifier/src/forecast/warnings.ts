import {
  counted,
  DAY_MS,
  formatInstant,
  HOUR_MS,
  quote,
  type Readings,
  type Station,
  TimeZone,
} from '@portent/domain';
import type { ForecastModel } from './model.ts';
import type { ForecastOptions } from './options.ts';
import type { ForecastResult } from './result.ts';

export interface Circumstances {
  readings: Readings;
  stations: Station[];
  vehicleType: string | undefined;
  /** The model that was given, if none was trained. */
  saved: ForecastModel | undefined;
  options: ForecastOptions;
  firstMs: number;
  faultsMs: number[];
}

const DAY_HOURS = 24;
const LEAST_UNSEEN_HOURS = 3;

type Found = Omit<ForecastResult, 'warnings'>;

function aboutStations({ readings, stations, saved }: Circumstances): (string | false)[] {
  const countAbsent = (known: Station[]): number => {
    const ids = new Set(known.map(({ id }) => id));
    return readings.stationIds.filter((id) => !ids.has(id)).length;
  };
  const unlisted = stations.length > 0 ? countAbsent(stations) : 0;
  const strangers = saved ? countAbsent(saved.stations) : 0;
  return [
    unlisted > 0 &&
      `The list of stations lacks ${counted(unlisted, 'station')} of the ${readings.stationIds.length} that have readings.`,
    strangers > 0 && `The model has not met ${counted(strangers, 'station')} of these readings.`,
  ];
}

function aboutHistory(
  { readings, saved, options, firstMs, faultsMs }: Circumstances,
  result: Found,
): (string | false)[] {
  const spanMs = Date.parse(result.at) - firstMs;
  const isLone = readings.timesMs.length === readings.stationIds.length;
  return [
    !saved &&
      isLone &&
      'There is only one reading for each station, so the forecast assumes the trips of a typical quiet station. ' +
        'An hour of readings already gives a better one.',
    !saved &&
      !isLone &&
      spanMs < DAY_MS &&
      `The readings cover ${spanMs < HOUR_MS ? 'less than an hour' : `only ${counted(Math.floor(spanMs / HOUR_MS), 'hour')}`}, so the forecast does not know the stations' daily rhythm yet.`,
    !result.scores &&
      options.testShare > 0 &&
      !(isLone && !saved) &&
      'There is no backtest: the test period has no samples that the model has not seen.',
    faultsMs.length > 0 &&
      `The counts of many stations jumped at once in ${counted(faultsMs.length, 'quarter')} of an hour, the last time by ${formatInstant(faultsMs.at(-1))}. ` +
        'The feed may have served stale snapshots, so no rates were learned from them.',
  ];
}

/** Some feeds are read only by day. Their forecasts for the night rest on nothing that was seen. */
function aboutUnseenHours(
  { readings, saved, options, firstMs }: Circumstances,
  result: Found,
): string | false {
  const atMs = Date.parse(result.at);
  const outlook = result.forecasts.at(0)?.outlook.at(-1);
  if (saved || !outlook || atMs - firstMs < 2 * DAY_MS) return false;
  const seen = new Set<number>();
  for (let row = 0; row < readings.timesMs.length && seen.size < DAY_HOURS; row++)
    seen.add(Math.floor(readings.timesMs[row] / HOUR_MS) % DAY_HOURS);
  let first = Math.ceil(atMs / HOUR_MS);
  while (first * HOUR_MS < Date.parse(outlook.validAt) && seen.has(first % DAY_HOURS)) first++;
  let end = first;
  while (!seen.has(end % DAY_HOURS) && end < first + DAY_HOURS) end++;
  const zone = new TimeZone(options.timezone);
  const clock = (hour: number): string => new Date(zone.wallMs(hour * HOUR_MS)).toISOString().slice(11, 16);
  return (
    first * HOUR_MS < Date.parse(outlook.validAt) &&
    end - first >= LEAST_UNSEEN_HOURS &&
    `No day has readings between ${clock(first)} and ${clock(end)}, so the forecast for those hours is a guess.`
  );
}

function aboutModel({ saved, options, vehicleType }: Circumstances, result: Found): (string | false)[] {
  const isLagged = result.method === 'window' || result.method === 'snapshot';
  const wordType = (type: string | undefined): string =>
    type ? `vehicles of type ${quote(type)}` : 'all vehicles';
  return [
    isLagged &&
      result.ruleCount === 0 &&
      'No rule was found. Give a longer history, or lower the thresholds.',
    result.method === 'snapshot' &&
      !options.radius &&
      result.forecasts.every(({ because }) => because.length === 0) &&
      'No rule matches now. Snapshots of a whole city rarely repeat: try a --radius.',
    saved !== undefined &&
      saved.vehicleType !== vehicleType &&
      `The model learned from ${wordType(saved.vehicleType)}, but these readings count ${wordType(vehicleType)}. Give the same --vehicle-type to both.`,
    saved !== undefined &&
      options.at !== undefined &&
      Date.parse(result.at) < Date.parse(saved.training.to) &&
      `The model has learned from readings up to ${saved.training.to}, so it knows more than could be known at --at.`,
  ];
}

export function warningsFor(circumstances: Circumstances, result: Found): string[] {
  const { targetStation } = circumstances.options;
  return [
    ...aboutStations(circumstances),
    ...aboutHistory(circumstances, result),
    aboutUnseenHours(circumstances, result),
    ...aboutModel(circumstances, result),
    result.forecasts.length === 0 &&
      (targetStation === undefined
        ? `No station is known at ${result.at}: each is silent for longer than --max-gap, or out of service.`
        : `The target station ${quote(targetStation)} is not known at ${result.at}: it is silent for longer than --max-gap, or out of service.`),
  ].filter((warning) => warning !== false);
}
