/**
 * Values that cut `values` into at most `bins` of about equal size. A cut belongs to the bin below it. A value that would
 * fill a bin by itself has one to itself where the bins suffice, and the other values share the rest.
 */
export function quantileCuts(values: Float64Array, bins: number): number[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const heavyRuns: { start: number; end: number }[] = [];
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    if (end - start > Math.ceil(sorted.length / bins)) heavyRuns.push({ start, end });
  }
  const cuts: number[] = [];
  for (let start = 0, left = bins; left > 1 && start < sorted.length; left--) {
    const ahead = heavyRuns.filter((run) => run.start >= start);
    const light = ahead.reduce((rest, run) => rest - (run.end - run.start), sorted.length - start);
    const size = Math.ceil(light / Math.max(1, left - ahead.length));
    const nextHeavy = ahead.at(0)?.start ?? Infinity;
    const cut = sorted[nextHeavy === start ? start : Math.min(start + size, nextHeavy) - 1];
    while (start < sorted.length && sorted[start] <= cut) start++;
    if (start < sorted.length) cuts.push(cut + 0);
  }
  return cuts;
}
