import * as Plot from '@observablehq/plot';
import {
  AT_RISK,
  type CalibrationBin,
  counted,
  dangerOf,
  type ForecastResult,
  type ForecastRule,
  formatLocal,
  grouped,
  percent,
  riskOf,
  SCORE_MEASURES,
  type ScorePair,
  type State,
  type StationForecast,
  type StationScores,
  wordEffect,
} from '@portent/domain';
import { chart } from './chart.ts';
import { type Content, html, type Markup } from './html.ts';
import { type Located, map } from './map.ts';
import {
  bullets,
  figures,
  legend,
  page,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from './page.ts';
import { COLOURS } from './style.ts';

const STATE_COLOURS: Record<State, string> = {
  normal: COLOURS.grey,
  empty: COLOURS.vermilion,
  full: COLOURS.blue,
};

function stateLabel(state: State): Markup {
  return swatch(STATE_COLOURS[state], state);
}

function riskMap(forecasts: StationForecast[]): Content {
  const located = forecasts
    .filter(
      (forecast): forecast is StationForecast & Located => forecast.lat !== null && forecast.lon !== null,
    )
    .reverse();
  if (located.length === 0)
    return html`<p>No station has coordinates. Give them with <code>--stations</code>.</p>`;
  const colourOf = (forecast: StationForecast): string =>
    STATE_COLOURS[riskOf(forecast) >= AT_RISK ? dangerOf(forecast) : 'normal'];
  return [
    map(
      'Map of the stations at risk',
      located,
      (plane) => [
        Plot.dot(located, {
          ...plane,
          r: (forecast: StationForecast) => 2.5 + 4.5 * riskOf(forecast),
          fill: colourOf,
          fillOpacity: 0.85,
          stroke: 'white',
          strokeWidth: 0.7,
          title: (forecast: StationForecast) =>
            `${forecast.name ?? forecast.station}: ${percent(riskOf(forecast))} risk\n${forecast.because.join('\n')}`,
        }),
      ],
      { r: { type: 'identity' }, color: { type: 'identity' } },
    ),
    legend(
      swatch(STATE_COLOURS.empty, 'may be empty'),
      swatch(STATE_COLOURS.full, 'may be full'),
      swatch(STATE_COLOURS.normal, `risk under ${percent(AT_RISK)}`),
    ),
    located.length < forecasts.length &&
      html`<p class="muted">
        Not shown: ${counted(forecasts.length - located.length, 'station')} without coordinates.
      </p>`,
  ];
}

function turningTable(forecasts: StationForecast[]): Markup {
  return table(forecasts, [
    { heading: 'Station', cell: ({ name, station }) => name ?? station },
    {
      heading: 'Risk',
      cell: (forecast) =>
        swatch(STATE_COLOURS[dangerOf(forecast)], `${percent(riskOf(forecast))} ${dangerOf(forecast)}`),
    },
    { heading: 'Why', cell: ({ because }) => because.join('; ') },
  ]);
}

function stationTable({ forecasts, stationScores }: ForecastResult): Markup {
  const scores = new Map<string, StationScores>(stationScores.map((entry) => [entry.station, entry]));
  return table(forecasts, [
    {
      heading: 'Station',
      cell: ({ name, station }) =>
        name === null ? station : html`${name} <small class="muted">${station}</small>`,
    },
    { heading: 'Bikes', isNumber: true, cell: ({ bikes }) => bikes },
    { heading: 'Free docks', isNumber: true, cell: ({ docks }) => docks },
    { heading: 'Now', cell: ({ now }) => stateLabel(now) },
    { heading: 'Forecast', cell: ({ state }) => stateLabel(state) },
    { heading: 'Risk', isNumber: true, cell: (forecast) => percent(riskOf(forecast)) },
    { heading: 'Why', cell: ({ because }) => (because.length > 0 ? bullets(because) : 'No rule matches.') },
    { heading: 'Brier', isNumber: true, cell: ({ station }) => scores.get(station)?.model.brier.toFixed(3) },
    {
      heading: 'Persistence',
      isNumber: true,
      cell: ({ station }) => scores.get(station)?.persistence.brier.toFixed(3),
    },
  ]);
}

function scoreChart(scores: ScorePair): Content {
  const bars = SCORE_MEASURES.flatMap(([measure, label]) =>
    (['model', 'persistence'] as const).flatMap((side) =>
      scores[side][measure] === null ? [] : [{ label, side, value: scores[side][measure] }],
    ),
  );
  const place = { x: 'value', y: 'side', fy: 'label' };
  return [
    chart('Scores of the model and of persistence', {
      height: 340,
      marginLeft: 130,
      marginRight: 45,
      marginBottom: 25,
      x: { domain: [0, Math.max(1, ...bars.map(({ value }) => value))], label: null, grid: true },
      y: { axis: null },
      fy: { domain: [...new Set(bars.map(({ label }) => label))], label: null, axis: null, padding: 0.3 },
      color: { domain: ['model', 'persistence'], range: [COLOURS.green, COLOURS.grey] },
      marks: [
        Plot.axisFy({ anchor: 'left', lineWidth: 10 }),
        Plot.barX(bars, { ...place, fill: 'side' }),
        Plot.text(bars, {
          ...place,
          text: ({ value }: { value: number }) => value.toFixed(3),
          dx: 5,
          textAnchor: 'start',
        }),
      ],
    }),
    legend(swatch(COLOURS.green, 'Portent', '■'), swatch(COLOURS.grey, 'persistence', '■')),
  ];
}

function calibrationChart(bins: CalibrationBin[]): Content {
  const place = { x: 'predicted', y: 'observed' };
  return [
    chart('Calibration plot', {
      height: 340,
      marginLeft: 48,
      marginTop: 30,
      marginBottom: 42,
      grid: true,
      x: { domain: [0, 1], tickFormat: '.0%', label: 'Chance forecast' },
      y: { domain: [0, 1], tickFormat: '.0%', label: 'Share that happened' },
      color: { domain: Object.keys(STATE_COLOURS), range: Object.values(STATE_COLOURS) },
      marks: [
        Plot.line(
          [
            [0, 0],
            [1, 1],
          ],
          { stroke: COLOURS.grey, strokeDasharray: '4 4' },
        ),
        Plot.line(bins, { ...place, stroke: 'state' }),
        Plot.dot(bins, {
          ...place,
          fill: 'state',
          r: 4,
          title: ({ samples }: CalibrationBin) => counted(samples, 'sample'),
        }),
      ],
    }),
    legend(stateLabel('empty'), stateLabel('full')),
  ];
}

function ruleTable(rules: ForecastRule[]): Markup {
  return table(rules, [
    { heading: 'If', cell: ({ antecedent }) => antecedent.join(' · ') },
    { heading: 'Then', cell: wordEffect },
    { heading: 'Training samples', isNumber: true, cell: ({ count }) => grouped(count) },
  ]);
}

export function forecastReport(result: ForecastResult, context: PageContext): string {
  const { forecasts, scores, horizon, timezone } = result;
  const turning = forecasts.filter((forecast) => forecast.now === 'normal' && riskOf(forecast) >= AT_RISK);
  const countOf = (state: State): string =>
    grouped(forecasts.filter((forecast) => forecast.state === state).length);
  const made =
    forecasts.length > 0
      ? `Made at ${formatLocal(forecasts[0].at, timezone)} (${timezone})`
      : 'No station is reporting now. Made';
  return page(
    `Stations that will be empty or full in ${horizon}`,
    `${made} with ${counted(result.ruleCount, `${result.method} rule`)}.`,
    context,
    [
      figures(
        [countOf('empty'), 'forecast empty'],
        [countOf('full'), 'forecast full'],
        [grouped(turning.length), 'normal now, but at risk'],
        [grouped(result.unknownStations.length), 'silent or out of service'],
      ),
      sideBySide(
        section(
          'Stations at risk',
          'A larger dot is a higher risk. Point at one for its reasons.',
          riskMap(forecasts),
        ),
        section('Normal now, but at risk', 'Where acting now could still prevent it.', turningTable(turning)),
      ),
      scores &&
        sideBySide(
          section(
            'Scores against persistence',
            `On ${counted(result.samples.test, 'later sample')} that the model never saw. Persistence says that nothing changes.`,
            scoreChart(scores),
          ),
          section(
            'Calibration',
            'On the dashed line, what is given a 30% chance happens 3 times in 10.',
            calibrationChart(result.calibration),
          ),
        ),
      section(
        'Main rules',
        `The strongest ${result.rules.length} of ${grouped(result.ruleCount)}.`,
        ruleTable(result.rules),
      ),
      section(
        'All stations',
        "Most at risk first. The last two columns are the station's Brier score in the backtest, and that of persistence.",
        stationTable(result),
      ),
    ],
  );
}
