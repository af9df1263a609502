// The geometry of a series' chart. A series has a value or null for each period.

export interface Scales {
  x: (period: number) => number;
  y: (value: number) => number;
}

/** Round values from 0 to at least `max`, in about `count` steps of 1, 2 or 5 times a power of ten. */
export function ticksTo(max: number, count: number): number[] {
  const least = Math.max(1, max / count);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
  return Array.from({ length: Math.max(1, Math.ceil(max / step)) + 1 }, (_, index) => index * step);
}

/** The line breaks at a gap. "h0" leaves a dot where a value stands alone. */
export function linePath(values: (number | null)[], { x, y }: Scales): string {
  const steps = values.map((value, period) => {
    if (value === null) return '';
    const point = `${x(period).toFixed(1)},${y(value).toFixed(1)}`;
    return typeof values[period - 1] === 'number' ? `L${point}` : `M${point}h0`;
  });
  return steps.join('');
}

/** A rectangle for each period that has an interval, since an interval holds for its whole period. */
export function bandPath(intervals: { low: number | null; high: number | null }[], { x, y }: Scales): string {
  const boxes = intervals.map(({ low, high }, period) =>
    low === null || high === null
      ? ''
      : `M${x(period - 0.5)},${y(low)}V${y(high)}H${x(period + 0.5)}V${y(low)}z`,
  );
  return boxes.join('');
}

/**
 * The first of the `length` periods that a chart shows, among them the chosen one. The view moves by half its length
 * at a time, so that it stays put while nearby periods are chosen.
 */
export function firstInView(periods: number, length: number, chosen: number): number {
  const stride = Math.ceil(length / 2);
  const latest = periods - length;
  return Math.max(0, latest - stride * Math.max(0, Math.ceil((latest - chosen) / stride)));
}
