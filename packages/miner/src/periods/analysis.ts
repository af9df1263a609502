import {
  type Analysis,
  DAY_MS,
  formatDuration,
  GRAIN_MS,
  GRAIN_WORDS,
  grouped,
  optionError,
  PortentError,
} from '@portent/domain';
import { binEvents } from './binning.ts';
import { periodsOptions } from './options.ts';
import { periodogramJob } from './periodogram.ts';
import type { PeriodsResult } from './result.ts';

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
  async run({ events }, options, { executor, explicit }) {
    if (!events.hasTimes)
      throw new PortentError('input', `${events.source} has no column for the time. Name one with --time.`);
    const { timeGrain = 'exact' } = events;
    const hasOnly = `${events.source} has only ${GRAIN_WORDS[timeGrain]}`;
    if (timeGrain === 'month')
      throw new PortentError('input', `${hasOnly}, and periods of up to 50 days need at least dates.`);
    if (explicit.bin && explicit.bin.ms < GRAIN_MS[timeGrain])
      throw optionError('bin', `must be at least ${formatDuration(GRAIN_MS[timeGrain])}, since ${hasOnly}.`);
    const binMs = Math.max(options.bin.ms, GRAIN_MS[timeGrain]);
    if (binMs > 2 * DAY_MS)
      throw optionError('bin', 'must be at most 2d, since the trend is a mean over 14 days.');
    const { startMs, bins, gapBins, all } = await binEvents(events, binMs, options.timezone, executor);
    // The Bonferroni correction: the allowed false-alarm probability is divided among the series.
    const maxFalseAlarm = options.falseAlarm / all.length;
    const series = await executor.execute(periodogramJob, { binMs, startMs, maxFalseAlarm, all });
    const warnings =
      gapBins > 0
        ? [`${grouped(gapBins)} of ${grouped(bins)} bins lie in gaps of the data, and were left out.`]
        : [];
    return { periods: { bins, gapBins, series, warnings } };
  },
};
