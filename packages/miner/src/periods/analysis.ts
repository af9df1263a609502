import {
  type Analysis,
  DAY_MS,
  formatDuration,
  GRAIN_MS,
  GRAIN_WORDS,
  grouped,
  optionError,
  PortentError,
  sum,
} from '@portent/domain';
import { binEvents, openLocalEvents } from './binning.ts';
import { type Calendar, countByCalendar, type Tally } from './calendar.ts';
import { periodsOptions } from './options.ts';
import { periodogramJob } from './periodogram.ts';
import { profilesOf } from './profiles.ts';
import type { CalendarSeries, PeriodSeries, PeriodsResult } from './result.ts';
import { findSeason } from './season.ts';

function calendarSeries(tally: Tally, calendar: Calendar, maxFalseAlarm: number): CalendarSeries {
  return {
    events: sum(tally.steps),
    ...profilesOf(tally, calendar),
    season: findSeason(tally.months, calendar, maxFalseAlarm),
    counts: tally.steps,
  };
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
    const { timezone } = options;
    const local = await openLocalEvents(events, timezone, executor);
    const { startMs, bins, gapBins, all } = binEvents(local, events.types, binMs);
    // The Bonferroni correction: the allowed false-alarm probability is divided among the series.
    const maxFalseAlarm = options.falseAlarm / all.length;
    const rhythms = await executor.execute(periodogramJob, { binMs, startMs, maxFalseAlarm, all });
    const calendar = countByCalendar(local, events.types.length, timeGrain);
    const tallies = new Map(events.types.map((type, code) => [type, calendar.byType[code]]));
    const series = rhythms.map((own): PeriodSeries => {
      const found = calendarSeries(tallies.get(own.type)!, calendar, maxFalseAlarm);
      return { ...own, ...found, peaks: found.season ? [...own.peaks, found.season.peak] : own.peaks };
    });
    const total = calendarSeries(calendar.total, calendar, options.falseAlarm);
    const warnings =
      gapBins > 0
        ? [`${grouped(gapBins)} of ${grouped(bins)} bins lie in gaps of the data, and were left out.`]
        : [];
    return { periods: { bins, gapBins, timezone, timeline: calendar.timeline, total, series, warnings } };
  },
};
