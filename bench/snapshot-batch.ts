import type { Batch } from '../packages/cli/src/remote/replay-readings.ts';

export type WholeBatch = Batch & { completeTime: string };

/** One snapshot of `simulatedReadings` as live events. */
export function snapshotBatch(feed: string, snapshot: string): WholeBatch {
  const readings = snapshot
    .trim()
    .split('\n')
    .map((line) => line.split(','))
    .map(([station, time, bikes, docks]) => ({ station, time, bikes: +bikes, docks: +docks }));
  return { feed, readings, completeTime: readings[0].time };
}
