import {
  type Analysis,
  compareText,
  DAY_MS,
  grouped,
  hourOf,
  type Job,
  openColumns,
  optionError,
  PortentError,
  TimeZone,
  weekdayOf,
  WEEKDAYS,
} from '@portent/domain';
import { falseAlarm, powerAt, trendGain, withoutTrend } from './lomb-scargle.ts';
import { periodsOptions } from './options.ts';
import type { Peak, PeriodSeries, PeriodsResult } from './result.ts';

interface Binning {
  binMs: number;
  /** The local time at which the first bin begins. */
  startMs: number;
  maxFalseAlarm: number;
}

type Counted = { type: string; counts: Float64Array };

const [TREND_DAYS, LONGEST_DAYS] = [14, 50];
const [LEAST_BINS, MAX_BINS, MAX_CELLS] = [14, 50_000, 50_000_000];
const [OVERSAMPLING, REFINEMENTS, DRAWN_POINTS] = [5, 20, 400];
/** A peak's own side lobes lie within so many cycles per span of it. */
const LOBE_WIDTH = 3;
const GAP_CHANCE = 0.001;

/** The mean count for each key of a bin's local time, highest first. */
function highest(
  counts: Float64Array,
  { startMs, binMs }: Binning,
  keyOf: (wallMs: number) => number,
): number[] {
  const sums = new Map<number, [number, number]>();
  counts.forEach((count, bin) => {
    const [sum, bins] = sums.get(keyOf(startMs + bin * binMs)) ?? [0, 0];
    if (!Number.isNaN(count)) sums.set(keyOf(startMs + bin * binMs), [sum + count, bins + 1]);
  });
  return [...sums].sort(([, a], [, b]) => b[0] / b[1] - a[0] / a[1]).map(([key]) => key);
}

function describe(days: number, counts: Float64Array, binning: Binning): string {
  const isAbout = (wanted: number): boolean => Math.abs(days / wanted - 1) < 0.025;
  const weekday = (): string => `highest on ${WEEKDAYS[highest(counts, binning, weekdayOf)[0]]}s`;
  const hour = (): string =>
    `highest around ${String(highest(counts, binning, (ms) => Math.floor(hourOf(ms)))[0]).padStart(2, '0')}:00`;
  if (isAbout(7)) return `weekly; ${weekday()}`;
  if (isAbout(7 / 2) || isAbout(7 / 3))
    return `${isAbout(7 / 2) ? 'twice' : 'three times'} a week, as part of a weekly shape; ${weekday()}`;
  if (isAbout(1) || isAbout(1 / 2)) return `${isAbout(1) ? 'daily' : 'twice a day'}; ${hour()}`;
  return days < 2 ? `every ${(24 * days).toPrecision(2)} hours` : `every ${days.toPrecision(3)} days`;
}

function analyseSeries(binning: Binning, { type, counts }: Counted): PeriodSeries {
  const binDays = binning.binMs / DAY_MS;
  const width = TREND_DAYS / binDays;
  const values = withoutTrend(counts, width);
  const known = counts.filter((count) => !Number.isNaN(count));
  const step = 1 / (OVERSAMPLING * counts.length);
  const lowest = Math.max(binDays / LONGEST_DAYS, 2 / counts.length);
  // Above half a cycle a bin there are only aliases.
  const frequencies = Float64Array.from(
    { length: Math.ceil((0.5 - lowest) / step) - 1 },
    (_, at) => lowest + at * step,
  );
  const powers = frequencies.map((frequency) => powerAt(values, frequency));
  const summits = [...powers.keys()]
    .filter((at) => powers[at] > powers[at - 1] && powers[at] >= powers[at + 1])
    .sort((a, b) => powers[b] - powers[a]);
  const peaks: Peak[] = [];
  for (const at of summits) {
    if (
      peaks.some(
        ({ periodDays }) => Math.abs(binDays / periodDays - frequencies[at]) < LOBE_WIDTH / counts.length,
      )
    )
      continue;
    const near = Array.from(
      { length: 2 * REFINEMENTS + 1 },
      (_, offset) => frequencies[at] + (step * (offset - REFINEMENTS)) / REFINEMENTS,
    );
    const [frequency, power] = near
      .map((each) => [each, powerAt(values, each)])
      .sort((a, b) => b[1] - a[1])[0];
    if (falseAlarm(power, values) > binning.maxFalseAlarm) break;
    const [periodDays, chance] = [
      binDays / frequency,
      falseAlarm(power / trendGain(frequency, width), values),
    ];
    const bicGain =
      -known.length * Math.log(Math.max(1 - power, Number.EPSILON)) - 3 * Math.log(known.length);
    if (chance <= binning.maxFalseAlarm)
      peaks.push({
        periodDays,
        power,
        falseAlarm: chance,
        bicGain,
        description: describe(periodDays, counts, binning),
      });
  }
  const drawn = [...powers.keys()].filter(
    (at) =>
      at < DRAWN_POINTS ||
      at % Math.ceil(powers.length / DRAWN_POINTS) === 0 ||
      powers[at] > 0.2 * powers[summits[0]],
  );
  return {
    type,
    events: known.reduce((sum, count) => sum + count, 0),
    peaks: peaks.sort((a, b) => b.power - a.power),
    periodsDays: drawn.map((at) => binDays / frequencies[at]),
    powers: drawn.map((at) => powers[at]),
  };
}

export const periodogramJob: Job<
  Binning & { all: Counted[] },
  Binning,
  Counted,
  PeriodSeries,
  PeriodSeries[]
> = {
  name: 'periods.periodogram',
  plan: ({ all, ...binning }) => ({ shared: binning, shards: all, small: all[0].counts.length < 1000 }),
  run: analyseSeries,
  merge: (series) => series,
};

/** Marks the stretches without any event that are too long to be chance, unless they come every day, as nights do. */
function gapsIn(totals: Float64Array, binMs: number): boolean[] {
  const rate = totals.reduce((sum, count) => sum + count) / totals.length;
  const gaps = new Array<boolean>(totals.length).fill(false);
  for (let start = 0, end = 0; start < totals.length; start = ++end) {
    while (totals[end] === 0) end++;
    if ((end - start) * binMs >= DAY_MS && totals.length * Math.exp(-rate * (end - start)) < GAP_CHANCE)
      gaps.fill(true, start, end);
  }
  // A day of the week that is empty more often than not is part of the rhythm, as weekends are for an office.
  const week = (7 * DAY_MS) / binMs;
  return gaps.map((isGap, bin) => {
    let [empty, all] = [0, 0];
    for (let other = bin % week; isGap && other < gaps.length; other += week, all++)
      empty += Number(gaps[Math.floor(other)]);
    return isGap && empty < 0.9 * all;
  });
}

export const periodsAnalysis: Analysis<
  { events: 'timeline' },
  typeof periodsOptions,
  { periods: PeriodsResult },
  PeriodsResult
> = {
  name: 'periods',
  inputs: { events: 'timeline' },
  options: periodsOptions,
  jobs: [periodogramJob],
  result: ({ periods }) => periods,
  async run({ events }, options, { executor }) {
    const {
      bin: { ms: binMs },
      falseAlarm: allowed,
      timezone,
    } = options;
    if (!events.hasTimes)
      throw new PortentError('input', `${events.source} has no column for the time. Name one with --time.`);
    if (binMs > 2 * DAY_MS)
      throw optionError('bin', 'must be at most 2d, since the trend is a mean over 14 days.');
    const [column, zone] = [await openColumns(events.parts, executor), new TimeZone(timezone)];
    const [types, bins] = [
      column('types', Int32Array),
      column('timesMs', Float64Array).map((ms) => Math.floor(zone.wallMs(ms) / binMs)),
    ];
    const first = bins.reduce((least, bin) => Math.min(least, bin));
    const size = bins.reduce((most, bin) => Math.max(most, bin)) - first + 1;
    if (size < LEAST_BINS)
      throw optionError(
        'bin',
        `gives only ${size} bins, and ${LEAST_BINS} are needed. Use a shorter one, or more data.`,
      );
    if (size > MAX_BINS || size * events.types.length > MAX_CELLS)
      throw new PortentError(
        'limit',
        `${grouped(size)} bins of ${grouped(events.types.length)} types pass the limit of ${grouped(MAX_BINS)} bins, or ${grouped(MAX_CELLS)} in all. Use a longer --bin or another --type.`,
      );
    const [totals, all] = [
      new Float64Array(size),
      events.types.map((type) => ({ type, counts: new Float64Array(size) })),
    ];
    bins.forEach((bin, event) =>
      [totals, all[types[event]].counts].forEach((counts) => counts[bin - first]++),
    );
    const gaps = gapsIn(totals, binMs);
    const present = all
      .filter(({ counts }) => counts.some((count) => count > 0))
      .sort((a, b) => compareText(a.type, b.type));
    for (const { counts } of present) gaps.forEach((isGap, bin) => isGap && (counts[bin] = NaN));
    const series = await executor.execute(periodogramJob, {
      binMs,
      startMs: first * binMs,
      maxFalseAlarm: allowed / present.length,
      all: present,
    });
    const gapBins = gaps.filter(Boolean).length;
    return {
      periods: {
        bins: size,
        gapBins,
        series,
        warnings:
          gapBins > 0
            ? [`${grouped(gapBins)} of ${grouped(size)} bins lie in gaps of the data, and were left out.`]
            : [],
      },
    };
  },
};
