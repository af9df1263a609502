// Turns events into a series of counts for each type, in bins of local time.
import {
  compareText,
  DAY_MS,
  type EventsData,
  type Executor,
  grouped,
  openColumns,
  optionError,
  PortentError,
  TimeZone,
} from '@portent/domain';

export interface Binning {
  binMs: number;
  /** The local time at which the first bin begins. */
  startMs: number;
}

/** The code of each event's type, and its local time. */
export interface LocalEvents {
  types: Int32Array;
  wallsMs: Float64Array;
}

export interface CountSeries {
  type: string;
  /** The number of events in each bin, or NaN where the data has a gap. */
  counts: Float64Array;
}

/** Two weeks of daily bins, the least in which a weekly cycle can repeat. */
const MIN_BINS = 14;
/** A periodogram's cost grows with the square of the number of bins. */
const MAX_BINS = 50_000;
/** The bins of all types together, at 8 bytes each. */
const MAX_CELLS = 50_000_000;
/** A run of empty bins is a gap if a Poisson process of the mean rate is less likely than this to make one. */
const GAP_PROBABILITY = 0.001;
/** A time of the week that is empty in this share of all weeks belongs to the rhythm, as weekends do in an office. */
const RECURRING_SHARE = 0.9;

function checkSize(size: number, typeCount: number): void {
  if (size < MIN_BINS)
    throw optionError(
      'bin',
      `gives only ${size} bins, and ${MIN_BINS} are needed. Use a shorter one, or more data.`,
    );
  if (size > MAX_BINS || size * typeCount > MAX_CELLS)
    throw new PortentError(
      'limit',
      `${grouped(size)} bins of ${grouped(typeCount)} types pass the limit of ${grouped(MAX_BINS)} bins, or ${grouped(MAX_CELLS)} in all. Use a longer --bin or another --type.`,
    );
}

/** Marks the bins for which data seems to be missing: improbable empty runs of a day or more that do not recur weekly. */
export function findGaps(totals: Float64Array, binMs: number): boolean[] {
  const rate = totals.reduce((sum, count) => sum + count) / totals.length;
  const gaps = new Array<boolean>(totals.length).fill(false);
  let start = 0;
  while (start < totals.length) {
    let end = start;
    while (totals[end] === 0) end++;
    const isImprobable = totals.length * Math.exp(-rate * (end - start)) < GAP_PROBABILITY;
    if ((end - start) * binMs >= DAY_MS && isImprobable) gaps.fill(true, start, end);
    start = end + 1;
  }
  const binsPerWeek = (7 * DAY_MS) / binMs;
  return gaps.map((isGap, bin) => {
    if (!isGap) return false;
    let emptyWeeks = 0;
    let weeks = 0;
    for (let other = bin % binsPerWeek; other < gaps.length; other += binsPerWeek) {
      emptyWeeks += Number(gaps[Math.floor(other)]);
      weeks++;
    }
    return emptyWeeks < RECURRING_SHARE * weeks;
  });
}

export async function openLocalEvents(
  events: EventsData,
  timezone: string,
  executor: Executor,
): Promise<LocalEvents> {
  const column = await openColumns(events.parts, executor);
  const zone = new TimeZone(timezone);
  return {
    types: column('types', Int32Array),
    wallsMs: column('timesMs', Float64Array).map((ms) => zone.wallMs(ms)),
  };
}

/** Counts the events in bins from the first to the last. `all` has a series for each type that occurs, by name. */
export function binEvents(
  { types, wallsMs }: LocalEvents,
  typeNames: string[],
  binMs: number,
): { startMs: number; bins: number; gapBins: number; all: CountSeries[] } {
  const eventBins = wallsMs.map((ms) => Math.floor(ms / binMs));
  const first = eventBins.reduce((least, bin) => Math.min(least, bin));
  const bins = eventBins.reduce((most, bin) => Math.max(most, bin)) - first + 1;
  checkSize(bins, typeNames.length);

  const totals = new Float64Array(bins);
  const byType = typeNames.map((type) => ({ type, counts: new Float64Array(bins) }));
  eventBins.forEach((bin, event) => {
    totals[bin - first]++;
    byType[types[event]].counts[bin - first]++;
  });
  const all = byType
    .filter(({ counts }) => counts.some((count) => count > 0))
    .sort((a, b) => compareText(a.type, b.type));
  const gaps = findGaps(totals, binMs).flatMap((isGap, bin) => (isGap ? [bin] : []));
  for (const { counts } of all) {
    for (const bin of gaps) counts[bin] = NaN;
  }
  return { startMs: first * binMs, bins, gapBins: gaps.length, all };
}
