import * as Plot from '@observablehq/plot';
import { counted } from '@portent/domain';
import {
  bullets,
  chart,
  COLOURS,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
} from '@portent/report';
import type { PeriodSeries, PeriodsResult } from './result.ts';

const MAX_SERIES = 24;

function periodogram({ type, events, peaks, periodsDays, powers }: PeriodSeries): Markup {
  return section(
    type,
    `${counted(events, 'event')}.`,
    chart(`Periodogram of ${type}`, {
      height: 220,
      marginBottom: 40,
      x: { type: 'log', label: 'Period in days', tickFormat: '~g' },
      y: { label: 'Power', grid: true, zero: true },
      marks: [
        Plot.line(
          periodsDays.map((days, at) => [days, powers[at]]),
          { stroke: COLOURS.blue },
        ),
        Plot.dot(peaks, { x: 'periodDays', y: 'power', fill: COLOURS.vermilion, r: 4 }),
      ],
    }),
    bullets(
      peaks.length > 0
        ? peaks
            .slice(0, 5)
            .map(({ periodDays, description }) => `${periodDays.toPrecision(3)} days: ${description}`)
        : ['No rhythm beyond chance.'],
    ),
  );
}

export function periodsReport({ bins, series }: PeriodsResult, context: PageContext): string {
  const shown = series.toSorted((a, b) => b.events - a.events).slice(0, MAX_SERIES);
  return page(
    'Rhythms',
    `The ${shown.length} commonest of ${counted(series.length, 'type')}, over ${counted(bins, 'bin')}.`,
    context,
    sideBySide(shown.map(periodogram)),
  );
}
