import { writeFileSync } from 'node:fs';
import { parseOptions, STATES } from '@portent/domain';
import { fileSource, readingsOptions, readReadings } from '@portent/ingest';
import { buildGrid, describeStations, periodOf } from '../packages/classifier/src/forecast/grid.ts';
import { surroundingsOf } from '../packages/classifier/src/forecast/observed.ts';
import { resolveForecastOptions } from '../packages/classifier/src/forecast/options.ts';
import { forecastPeriod } from '../packages/classifier/src/forecast/queue/periods.ts';
import { newRates } from '../packages/classifier/src/forecast/queue/rates.ts';
import { samplesIn } from '../packages/classifier/src/forecast/samples.ts';
import { featureColumns } from '../packages/classifier/src/forecast/weighted/features.ts';

const FROM_QUEUE = ['pickUps', 'returns', 'cityPace', 'ownPace', 'missedTrips'] as const;

/**
 * Writes what the queue gives Portent's rules, for a peer to use too: 32-bit floats by station in the order of their
 * ids, then by tick. Each cell has the three probabilities and then FROM_QUEUE, or NaN where the station is unknown.
 */
export async function writeQueueInputs(readingsPath: string, timezone: string, path: string): Promise<void> {
  const { readings } = await readReadings([fileSource(readingsPath)], parseOptions(readingsOptions, {}));
  const options = resolveForecastOptions({ timezone });
  const stepMs = options.step.ms;
  const { firstMs, lastMs } = periodOf(readings);
  const stations = describeStations(readings.stationIds, []);
  const grid = buildGrid(
    readings,
    stations,
    Math.ceil(firstMs / stepMs) * stepMs,
    Math.floor(lastMs / stepMs) * stepMs,
    options,
  );
  const surroundings = surroundingsOf(grid, []);
  const width = STATES.length + FROM_QUEUE.length;
  const values = new Float32Array(grid.states.length * width).fill(NaN);
  forecastPeriod(
    { readings, grid, options, horizonsMs: [options.horizon.ms] },
    { start: 0, end: grid.ticks, rates: newRates() },
    (ticks) => samplesIn(grid, 0, ticks),
    (queue) => {
      const columns = featureColumns(surroundings, queue, options.horizon.ms);
      queue.cells.forEach((cell, row) => {
        const chances = queue.probabilities.subarray(row * STATES.length, (row + 1) * STATES.length);
        values.set([...chances, ...FROM_QUEUE.map((name) => columns[name][row])], cell * width);
      });
    },
  );
  writeFileSync(path, values);
}
