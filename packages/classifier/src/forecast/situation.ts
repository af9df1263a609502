import {
  formatInstant,
  optionError,
  parseInstant,
  PortentError,
  type Readings,
  type ReadingsOrigin,
  type Station,
} from '@portent/domain';
import { type BelievedTime, newestTime, oldestTime } from './clocks.ts';
import { periodOf } from './grid.ts';
import { findLocalZone, type LocalZone } from './local-zone.ts';
import type { ForecastModel } from './model.ts';
import { type ForecastOptions, resolveForecastOptions } from './options.ts';
import { stationsFor } from './present.ts';
import { readingsBetween, withoutVirtualDocks } from './slice-readings.ts';

export interface ForecastInput {
  readings: Readings;
  origin?: ReadingsOrigin;
  stations?: Station[];
  /** Used instead of training one. */
  model?: ForecastModel;
}

/** When the forecast is made: at --at, or else at the newest reading that can be believed. */
function presentOf(readings: Readings, options: ForecastOptions): BelievedTime {
  if (options.at === undefined) {
    const { timeMs, warnings } = newestTime(readings, options);
    return {
      timeMs,
      warnings: warnings.map((warning) => `${warning} To count them, give that time as --at.`),
    };
  }
  const atMs = parseInstant(options.at, options.timezone);
  const { firstMs, lastMs } = periodOf(readings);
  if (atMs < firstMs || atMs > lastMs + options.maxGap.ms) {
    throw optionError(
      'at',
      `must lie within the readings, which run from ${formatInstant(firstMs)} to ${formatInstant(lastMs)}; found ${formatInstant(atMs)}.`,
    );
  }
  return { timeMs: atMs, warnings: [] };
}

/** What can be known at the moment of a forecast or a plan. */
export interface Situation {
  options: ForecastOptions;
  zone: LocalZone;
  firstMs: number;
  atMs: number;
  /** Those from `firstMs` to `atMs`, without the docks of virtual stations. */
  readings: Readings;
  stations: Station[];
  /** About readings that were left out for a wrong clock. */
  warnings: string[];
}

export async function situationOf(
  input: ForecastInput,
  explicit: Partial<ForecastOptions>,
): Promise<Situation> {
  const { stations: details = [], origin = {}, model } = input;
  const asked = resolveForecastOptions(explicit, model?.options);
  if (input.readings.stationIds.length === 0)
    throw new PortentError('input', 'There are no readings to forecast from.');
  const zone: LocalZone =
    model || explicit.timezone
      ? { timezone: asked.timezone, timezoneSource: explicit.timezone ? 'option' : 'model' }
      : await findLocalZone(origin, stationsFor(model, input.readings, details));
  const options = { ...asked, timezone: zone.timezone };
  const { timeMs: atMs, warnings: ahead } = presentOf(input.readings, options);
  const { timeMs: firstMs, warnings: behind } = oldestTime(input.readings, atMs);
  const warnings = [...ahead, ...behind];
  const isWhole = options.at === undefined && warnings.length === 0;
  const kept = isWhole ? input.readings : readingsBetween(input.readings, firstMs, atMs);
  const stations = stationsFor(model, kept, details);
  return { options, zone, firstMs, atMs, readings: withoutVirtualDocks(kept, stations), stations, warnings };
}
