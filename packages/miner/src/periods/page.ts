import * as Plot from '@observablehq/plot';
import { counted } from '@portent/domain';
import {
  bullets,
  chart,
  COLOURS,
  type Content,
  html,
  type Markup,
  page,
  type PageContext,
  section,
} from '@portent/report';
import type { CalendarSeries, PeriodSeries, PeriodsResult, Timeline } from './result.ts';
import { type NamedProfile, namedProfiles, seriesRates, wordRange, wordSeason } from './wording.ts';

const MAX_SERIES = 24;
const MAX_PEAKS = 5;
/** Narrow enough for its text to be legible on a phone. */
const CHART_SIZE = { width: 380, height: 180, marginTop: 24 };

function captioned(heading: string, caption: string, drawing: Markup): Markup {
  return html`<div>
    <p><strong>${heading}</strong> <span class="muted">${caption}</span></p>
    ${drawing}
  </div>`;
}

function seriesChart(name: string, series: CalendarSeries, timeline: Timeline): Markup {
  const profile = seriesRates(series, timeline);
  // Local times are drawn as if they were UTC, so that the axis shows them as they are.
  const points = timeline.starts.map((start, at) => [
    new Date(timeline.step === 'hour' ? `${start}Z` : start),
    profile.rates[at],
  ]);
  const drawing = chart(`${name}, ${timeline.step} by ${timeline.step}`, {
    ...CHART_SIZE,
    marginBottom: 36,
    x: { type: 'utc', ticks: 5 },
    y: { label: `Events ${profile.unit}`, grid: true, zero: true },
    marks: [Plot.line(points, { stroke: COLOURS.blue, strokeWidth: 1.2 })],
  });
  return captioned(`Each ${timeline.step}`, wordRange(profile), drawing);
}

function profileChart(name: string, profile: NamedProfile): Markup {
  const { by, unit, names, rates } = profile;
  const isHourly = by === 'hour';
  const drawing = chart(`${name} by ${by}`, {
    ...CHART_SIZE,
    x: {
      domain: names,
      label: null,
      ticks: isHourly ? names.filter((_, hour) => hour % 4 === 0) : names,
      tickFormat: (tick: string) => (isHourly ? tick : tick.slice(0, 3)),
    },
    y: { label: `Events ${unit}`, grid: true },
    marks: [Plot.barY(rates, { x: names, y: rates, fill: COLOURS.blue })],
  });
  return captioned(`By ${by}`, wordRange(profile), drawing);
}

function periodogramChart({ type, peaks, season, periodsDays, powers }: PeriodSeries): Markup {
  const drawing = chart(`Periodogram of ${type}`, {
    ...CHART_SIZE,
    marginBottom: 40,
    x: { type: 'log', label: 'Period in days', tickFormat: '~g' },
    y: { label: 'Power', grid: true, zero: true },
    marks: [
      Plot.line(
        periodsDays.map((days, at) => [days, powers[at]]),
        { stroke: COLOURS.grey, strokeWidth: 1 },
      ),
      Plot.dot(season ? peaks.slice(0, -1) : peaks, {
        x: 'periodDays',
        y: 'power',
        fill: COLOURS.vermilion,
        r: 4,
      }),
    ],
  });
  return captioned('Periodogram', 'with a dot on each rhythm beyond chance', drawing);
}

function charts(name: string, series: CalendarSeries, { timeline }: PeriodsResult, last?: Content): Markup {
  return html`<div class="charts">
    ${seriesChart(name, series, timeline)}
    ${namedProfiles(series).map((profile) => profileChart(name, profile))} ${last}
  </div>`;
}

function typeSection(series: PeriodSeries, result: PeriodsResult): Markup {
  const { type, events, peaks, season } = series;
  const rhythms = (season ? peaks.slice(0, -1) : peaks)
    .slice(0, MAX_PEAKS)
    .map(({ periodDays, description }) => `${periodDays.toPrecision(3)} days: ${description}`);
  const findings = season ? [wordSeason(series, result), ...rhythms] : rhythms;
  return section(
    type,
    `${counted(events, 'event')}.`,
    bullets(findings.length > 0 ? findings : ['No rhythm beyond chance.']),
    charts(type, series, result, periodogramChart(series)),
  );
}

export function periodsReport(result: PeriodsResult, context: PageContext): string {
  const { series, total, timezone } = result;
  const shown = series.toSorted((a, b) => b.events - a.events).slice(0, MAX_SERIES);
  const types =
    shown.length < series.length
      ? `the ${shown.length} commonest of ${counted(series.length, 'type')}`
      : counted(series.length, 'type');
  return page('Rhythms', `The series and profiles of ${types}, on the clocks of ${timezone}.`, context, [
    series.length > 1 &&
      section(
        'All events',
        `${counted(total.events, 'event')}. ${wordSeason(total, result)}`,
        charts('All events', total, result),
      ),
    shown.map((each) => typeSection(each, result)),
  ]);
}
