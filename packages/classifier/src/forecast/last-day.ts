import { OUT_OF_SERVICE, type Readings } from '@portent/domain';
import { rowAt } from './slice-readings.ts';

/** A station's bikes over the day before a forecast, for the report to draw. */
export interface LastDay {
  station: string;
  /** Every quarter of an hour, ending when the forecast is made. Negative while it was silent or out of service. */
  bikes: number[];
}

export const LAST_DAY_HOURS = 24;
const STEPS = 4 * LAST_DAY_HOURS;
const STEP_MS = 15 * 60_000;

export function lastDaysOf(readings: Readings, atMs: number, maxGapMs: number): LastDay[] {
  return readings.stationIds.map((id, station) => ({
    station: id,
    bikes: Array.from({ length: STEPS + 1 }, (_, step) => {
      const timeMs = atMs - (STEPS - step) * STEP_MS;
      const row = rowAt(readings, station, timeMs);
      return row >= 0 && timeMs - readings.timesMs[row] <= maxGapMs ? readings.bikes[row] : OUT_OF_SERVICE;
    }),
  }));
}
