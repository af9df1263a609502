import { counted, sum } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import type { PeriodsResult } from './result.ts';
import { namedProfiles, seriesRates, wordRange, wordSeason } from './wording.ts';

const BARS = '▁▂▃▄▅▆▇█';
const MAX_BARS = 72;

/** A bar for each rate, or for the mean of a few, on a scale from 0. A gap is blank. */
function sparkline(rates: number[]): string {
  const size = Math.ceil(rates.length / MAX_BARS);
  const means = Array.from({ length: Math.ceil(rates.length / size) }, (_, bar) => {
    const known = rates.slice(bar * size, (bar + 1) * size).filter((rate) => !Number.isNaN(rate));
    return sum(known) / known.length;
  });
  const highest = Math.max(...means.filter((mean) => mean > 0));
  return means.map((mean) => BARS[Math.round(((BARS.length - 1) * mean) / highest)] ?? ' ').join('');
}

function* totalLines(result: PeriodsResult): Generator<string> {
  const { total, timeline, timezone } = result;
  const series = seriesRates(total, timeline);
  yield `${counted(total.events, 'event')} by ${timeline.step}, ${series.names[0]} to ${series.names.at(-1)} (${timezone})`;
  yield sparkline(series.rates);
  const profiles = namedProfiles(total);
  const width = Math.max(...profiles.map(({ rates }) => rates.length));
  for (const profile of profiles)
    yield `By ${profile.by.padEnd(7)}  ${sparkline(profile.rates).padEnd(width)}  ${wordRange(profile)}`;
  yield* [wordSeason(total, result), ''];
}

export function periodsViews(result: PeriodsResult): Views {
  const peaks = result.series.flatMap(({ type, peaks: own }) => own.map((peak) => ({ type, ...peak })));
  const flat = result.series.filter((series) => series.peaks.length === 0).map(({ type }) => type);
  return {
    json: () => result,
    table: () => [
      ...totalLines(result),
      ...textTable(peaks, [
        { heading: 'Type', cell: ({ type }) => type },
        { heading: 'Days', isNumber: true, cell: ({ periodDays }) => periodDays.toFixed(2) },
        { heading: 'Power', isNumber: true, cell: ({ power }) => power.toFixed(3) },
        { heading: 'False alarm', isNumber: true, cell: ({ falseAlarm }) => falseAlarm.toExponential(0) },
        { heading: 'Rhythm', cell: ({ description }) => description },
      ]),
      ...(flat.length > 0 ? [`No rhythm beyond chance: ${flat.join(', ')}`] : []),
    ],
    csv: () => [
      ['type', 'periodDays', 'power', 'falseAlarm', 'bicGain', 'description'],
      ...peaks.map(({ type, periodDays, power, falseAlarm, bicGain, description }) => [
        type,
        periodDays,
        power,
        falseAlarm,
        bicGain,
        description,
      ]),
    ],
  };
}
