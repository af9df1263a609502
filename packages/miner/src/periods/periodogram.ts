// Finds the significant periods of each series of counts. Frequencies are in cycles a bin.
import { DAY_MS, type Job } from '@portent/domain';
import type { Binning, CountSeries } from './binning.ts';
import { describePeriod } from './description.ts';
import { falseAlarm, powerAt, trendGain, withoutTrend } from './lomb-scargle.ts';
import type { Peak, Rhythms } from './result.ts';

interface PeakSettings extends Binning {
  /** The highest false-alarm probability that a reported peak may have. */
  maxFalseAlarm: number;
}

interface Periodogram {
  /** The counts, less their trend. */
  values: Float64Array;
  /** The distance from one frequency to the next. */
  step: number;
  frequencies: Float64Array;
  powers: Float64Array;
  /** The indexes of the local maxima, strongest first. */
  maxima: number[];
}

/** The trend is a moving mean over whole weeks, so that it holds none of a weekly cycle. */
const TREND_DAYS = 14;
/** Little of a longer period is left once the trend is subtracted. */
const MAX_PERIOD_DAYS = 50;
/** A peak is about 1 / bins wide. This many frequencies are tried in that width, so that none is missed. */
const OVERSAMPLING = 5;
/** A peak is then located on a grid that is this many times finer. */
const REFINEMENTS = 20;
/** A maximum within this many peak widths of a stronger peak is one of its side lobes. */
const LOBE_WIDTH = 3;
/** The periodogram is thinned for drawing: this many points at its start, and about as many over the rest. */
const DRAWN_POINTS = 400;
/** Points above this share of the strongest peak are always drawn. */
const DRAWN_POWER_SHARE = 0.2;

function periodogramOf(counts: Float64Array, binDays: number): Periodogram {
  const values = withoutTrend(counts, TREND_DAYS / binDays);
  const step = 1 / (OVERSAMPLING * counts.length);
  // A period must fit into the data twice. Above the Nyquist frequency of 0.5 there are only aliases.
  const lowest = Math.max(binDays / MAX_PERIOD_DAYS, 2 / counts.length);
  const frequencies = Float64Array.from(
    { length: Math.ceil((0.5 - lowest) / step) - 1 },
    (_, at) => lowest + at * step,
  );
  const powers = frequencies.map((frequency) => powerAt(values, frequency));
  const maxima = [...powers.keys()]
    .filter((at) => powers[at] > powers[at - 1] && powers[at] >= powers[at + 1])
    .sort((a, b) => powers[b] - powers[a]);
  return { values, step, frequencies, powers, maxima };
}

/** The strongest frequency within one step of the one at the given index. */
function refine(
  { values, step, frequencies }: Periodogram,
  at: number,
): { frequency: number; power: number } {
  const nearby = Array.from({ length: 2 * REFINEMENTS + 1 }, (_, offset) => {
    const frequency = frequencies[at] + (step * (offset - REFINEMENTS)) / REFINEMENTS;
    return { frequency, power: powerAt(values, frequency) };
  });
  return nearby.sort((a, b) => b.power - a.power)[0];
}

/** How far a sinusoid, with its three parameters, lowers the Bayesian information criterion: -n ln(1 - power) - 3 ln n. */
function bicGain(power: number, n: number): number {
  return -n * Math.log(Math.max(1 - power, Number.EPSILON)) - 3 * Math.log(n);
}

/** The maxima that are neither side lobes nor likely to be noise, strongest first. */
function significantPeaks(periodogram: Periodogram, counts: Float64Array, settings: PeakSettings): Peak[] {
  const { values, frequencies, maxima } = periodogram;
  const binDays = settings.binMs / DAY_MS;
  const knownBins = counts.filter((count) => !Number.isNaN(count)).length;
  const peaks: Peak[] = [];
  for (const at of maxima) {
    const isSideLobe = peaks.some(
      ({ periodDays }) => Math.abs(binDays / periodDays - frequencies[at]) < LOBE_WIDTH / counts.length,
    );
    if (isSideLobe) continue;
    const { frequency, power } = refine(periodogram, at);
    // The maxima that follow are weaker still.
    if (falseAlarm(power, values) > settings.maxFalseAlarm) break;
    const periodDays = binDays / frequency;
    const probability = falseAlarm(power / trendGain(frequency, TREND_DAYS / binDays), values);
    if (probability <= settings.maxFalseAlarm)
      peaks.push({
        periodDays,
        power,
        falseAlarm: probability,
        bicGain: bicGain(power, knownBins),
        description: describePeriod(periodDays, counts, settings),
      });
  }
  return peaks.sort((a, b) => b.power - a.power);
}

function analyseSeries(settings: PeakSettings, { type, counts }: CountSeries): Rhythms {
  const binDays = settings.binMs / DAY_MS;
  const periodogram = periodogramOf(counts, binDays);
  const { frequencies, powers, maxima } = periodogram;
  const stride = Math.ceil(powers.length / DRAWN_POINTS);
  const drawn = [...powers.keys()].filter(
    (at) => at < DRAWN_POINTS || at % stride === 0 || powers[at] > DRAWN_POWER_SHARE * powers[maxima[0]],
  );
  return {
    type,
    events: counts.reduce((sum, count) => (Number.isNaN(count) ? sum : sum + count), 0),
    peaks: significantPeaks(periodogram, counts, settings),
    periodsDays: drawn.map((at) => binDays / frequencies[at]),
    powers: drawn.map((at) => powers[at]),
  };
}

/** Each type's series is one shard. */
export const periodogramJob: Job<
  PeakSettings & { all: CountSeries[] },
  PeakSettings,
  CountSeries,
  Rhythms,
  Rhythms[]
> = {
  name: 'periods.periodogram',
  plan: ({ all, ...settings }) => ({ shared: settings, shards: all, small: all[0].counts.length < 1000 }),
  run: analyseSeries,
  merge: (series) => series,
};
