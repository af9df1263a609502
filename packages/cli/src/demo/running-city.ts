import { setTimeout as sleep } from 'node:timers/promises';
import { formatInstant, HOUR_MS, hourOf, TimeZone } from '@portent/domain';
import type { Batch } from '../remote/replay-readings.ts';
import { type Simulation, simulatedSnapshots } from './simulated-stations.ts';

/** So much of the history is sent at once, so that the charts and the scorecard start with something in them. */
const HISTORY_MS = 12 * HOUR_MS;
/** The real time between two snapshots. Little happens at night, so it passes faster. */
export const DAY_STEP_MS = 6000;
const NIGHT_STEP_MS = 1000;
const MORNING_HOUR = 6;
const NIGHT_HOUR = 21;

/** The end of the simulated history, and then the city's life until the signal fires. */
export async function* runningCity(
  feed: string,
  simulation: Simulation,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const zone = new TimeZone(simulation.timezone);
  const snapshots = simulatedSnapshots(simulation);
  const firstSent = simulation.snapshots - HISTORY_MS / simulation.intervalMs;
  for (let index = 0; !signal.aborted; index++) {
    const { timeMs, readings } = snapshots.next().value;
    if (index < firstSent) continue;
    if (index >= simulation.snapshots) {
      const hour = hourOf(zone.wallMs(timeMs));
      const stepMs = hour >= MORNING_HOUR && hour < NIGHT_HOUR ? DAY_STEP_MS : NIGHT_STEP_MS;
      // Readings from the future are refused, so a city that has caught up goes on in real time.
      await sleep(Math.max(stepMs, timeMs - Date.now()), undefined, { signal });
    }
    const time = formatInstant(timeMs);
    const description = index === firstSent && { title: 'Simulated city', timezone: zone.name };
    yield {
      feed,
      ...description,
      readings: readings.map((reading) => ({ ...reading, time })),
      completeTime: time,
    };
  }
}
