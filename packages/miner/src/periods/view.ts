import { textTable, type Views } from '@portent/report/text';
import type { PeriodsResult } from './result.ts';

export function periodsViews(result: PeriodsResult): Views {
  const peaks = result.series.flatMap(({ type, peaks: own }) => own.map((peak) => ({ type, ...peak })));
  const flat = result.series.filter((series) => series.peaks.length === 0).map(({ type }) => type);
  return {
    json: () => result,
    table: () => [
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
