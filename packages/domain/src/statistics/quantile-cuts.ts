/** Values that cut `values` into at most `bins` of about equal size. A cut belongs to the bin below it. */
export function quantileCuts(values: Float64Array, bins: number): number[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const cuts: number[] = [];
  for (let start = 0, left = bins; left > 1 && start < sorted.length; left--) {
    // A value that repeats takes one bin however often it does, and the other bins share what is left.
    const cut = sorted[start + Math.ceil((sorted.length - start) / left) - 1];
    while (start < sorted.length && sorted[start] <= cut) start++;
    if (start < sorted.length) cuts.push(cut + 0);
  }
  return cuts;
}
