// The round distance and time nearest to those in use at which events have a few neighbours each.
import { type EventsData, type Executor, GRAIN_MS, parseDuration, sum } from '@portent/domain';
import type { Reach } from '../network.ts';
import { type Ladders, pickProbes, probeJob } from './probes.ts';

export type Direction = 'wider' | 'narrower';

const METERS = [10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 250_000];
const TIMES_MS = ['10s', '1m', '5m', '15m', '1h', '3h', '12h', '1d', '3d', '7d', '30d', '90d', '365d'].map(
  (text) => parseDuration(text)!.ms,
);
/** A reach is wide enough when this share of the events has two neighbours of other types, as a sequence needs. */
const WIDE_SHARE = 0.2;
/** It is narrow enough when events have at most this many neighbours of other types on average. */
const NARROW_MEAN = 3;

function laddersOf({ hasTimes, timeGrain = 'exact' }: EventsData, now: Reach, direction: Direction): Ladders {
  const from = (present: number, steps: number[]): number[] =>
    direction === 'wider'
      ? [present, ...steps.filter((step) => step > present)]
      : [...steps.filter((step) => step < present), present];
  const grainMs = GRAIN_MS[timeGrain];
  const timesMs = from(now.withinMs ?? Infinity, hasTimes ? TIMES_MS.filter((ms) => ms > grainMs) : []);
  // Within one grain, such as a day, events have no order.
  const isTooShort = direction === 'wider' && timesMs.length > 1 && timesMs[0] <= grainMs;
  return { meters: from(now.meters, METERS), timesMs: timesMs.slice(isTooShort ? 1 : 0) };
}

/** Where no reach meets the aim, the one that comes closest. Undefined if none gives the probes any neighbour. */
export async function chooseReach(
  data: EventsData,
  now: Reach,
  direction: Direction,
  executor: Executor,
): Promise<Reach | undefined> {
  const probes = await pickProbes(data, executor);
  if (probes.length === 0) return undefined;
  const ladders = laddersOf(data, now, direction);
  const tables = await executor.execute(probeJob, { probes, ladders, parts: data.parts });
  const stepsTo = (rung: number, ladder: number[]): number =>
    direction === 'wider' ? rung : ladder.length - 1 - rung;
  const choices = ladders.meters.flatMap((meters, row) =>
    ladders.timesMs.map((ms, column) => {
      const counts = tables.map((table) => table[row * ladders.timesMs.length + column]);
      const mean = sum(counts) / counts.length;
      const share = counts.filter((count) => count >= 2).length / counts.length;
      return {
        reach: { meters, withinMs: ms === Infinity ? undefined : ms },
        mean,
        shortfall: Math.max(0, direction === 'wider' ? WIDE_SHARE - share : mean - NARROW_MEAN),
        // Squares favour changing both a little over changing one a lot.
        change: stepsTo(row, ladders.meters) ** 2 + stepsTo(column, ladders.timesMs) ** 2,
      };
    }),
  );
  return choices
    .filter(({ mean }) => mean > 0)
    .sort((a, b) => a.shortfall - b.shortfall || a.change - b.change)[0]?.reach;
}
