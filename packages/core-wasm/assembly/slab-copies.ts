// A counting sort of events by slab, in which an event near a cut is in several slabs.
import { Span } from './span';

/** Adds each event to `totals` by its type, and to `locatedTotals` if it has a latitude. */
export function countTypes(
  types: Span<i32>,
  lats: Span<f64>,
  count: i32,
  totals: Span<i32>,
  locatedTotals: Span<i32>,
): void {
  for (let event = 0; event < count; event++) {
    totals[types[event]] += 1;
    locatedTotals[types[event]] += i32(!isNaN(lats[event]));
  }
}

/** Numbers the events that have a latitude from `firstRank` on, and gives the others -1. */
export function rankLocated(lats: Span<f64>, count: i32, firstRank: i32): Span<i32> {
  const ranks = Span.of<i32>(count);
  for (let event = 0, rank = firstRank; event < count; event++)
    ranks[event] = isNaN(lats[event]) ? -1 : rank++;
  return ranks;
}

/** A binary search without branches, since the events come in any order. */
function countBelow(cuts: Span<f64>, cutCount: i32, value: f64): i32 {
  let below = 0;
  for (let rest = cutCount; rest > 0; rest >>= 1)
    below += ((rest + 1) >> 1) & -i32(cuts[below + ((rest - 1) >> 1)] < value);
  return below;
}

/**
 * An event has a copy in each slab that lies within `halo` of its value. Gives the event of each copy, slab by slab
 * and ascending within a slab. Writes to `starts` where each slab's copies begin, and then their number.
 */
export function copiesBySlab(
  values: Span<f64>,
  count: i32,
  cuts: Span<f64>,
  cutCount: i32,
  halo: f64,
  starts: Span<i32>,
): Span<i32> {
  const firsts = Span.of<i32>(count);
  const lasts = Span.of<i32>(count);
  starts.clear(cutCount + 2);
  for (let event = 0; event < count; event++) {
    let slab = countBelow(cuts, cutCount, values[event] - halo);
    firsts[event] = slab;
    starts[slab + 1] += 1;
    while (slab < cutCount && cuts[slab] <= values[event] + halo) {
      slab++;
      starts[slab + 1] += 1;
    }
    lasts[event] = slab;
  }
  for (let slab = 0; slab <= cutCount; slab++) starts[slab + 1] += starts[slab];
  const events = Span.of<i32>(starts[cutCount + 1]);
  const next = Span.of<i32>(cutCount + 1);
  next.copyFrom(starts, cutCount + 1);
  for (let event = 0; event < count; event++) {
    for (let slab = firsts[event]; slab <= lasts[event]; slab++) {
      events[next[slab]] = event;
      next[slab] += 1;
    }
  }
  return events;
}

/** 1 for each value from `from` up to `to`, and for NaN. */
export function flagsWithin(values: Span<f64>, count: i32, from: f64, to: f64): Span<bool> {
  const flags = Span.of<bool>(count);
  for (let at = 0; at < count; at++) flags[at] = !(values[at] < from || values[at] >= to);
  return flags;
}
