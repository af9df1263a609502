export interface Duration {
  ms: number;
}

export interface Distance {
  meters: number;
}

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const MS_PER_UNIT = new Map([
  ['d', DAY_MS],
  ['h', HOUR_MS],
  ['m', MINUTE_MS],
  ['s', 1000],
  ['ms', 1],
]);
const METERS_PER_UNIT = new Map([
  ['km', 1000],
  ['m', 1],
]);

function parseQuantity(text: string, units: Map<string, number>): number | undefined {
  const match = /^(\d+\.?\d*|\.\d+) ?([a-z]+)$/.exec(text.trim());
  const unit = units.get(match?.[2] ?? '');
  // Rounding undoes the binary error of a product such as 1.1 x 1000.
  return match && unit ? Number((Number(match[1]) * unit).toPrecision(15)) : undefined;
}

export function parseDuration(text: string): Duration | undefined {
  const ms = parseQuantity(text, MS_PER_UNIT);
  return ms === undefined ? undefined : { ms };
}

export function parseDistance(text: string): Distance | undefined {
  const meters = parseQuantity(text, METERS_PER_UNIT);
  return meters === undefined ? undefined : { meters };
}

/** In the largest unit that divides it: "90m", "2h". */
export function formatDuration(ms: number): string {
  for (const [unit, size] of MS_PER_UNIT) if (ms >= size && ms % size === 0) return `${ms / size}${unit}`;
  return `${ms}ms`;
}

export function formatDistance(meters: number): string {
  return meters >= 1000 ? `${meters / 1000}km` : `${meters}m`;
}

/** In words: "hour", "90 minutes", "3 hours". It completes "in the last …". */
export function wordSpan(ms: number): string {
  const units = [
    [DAY_MS, 'day'],
    [HOUR_MS, 'hour'],
    [MINUTE_MS, 'minute'],
  ] as const;
  const [size, unit] = units.find(([length]) => ms % length === 0) ?? [1000, 'second'];
  return ms === size ? unit : `${ms / size} ${unit}s`;
}
