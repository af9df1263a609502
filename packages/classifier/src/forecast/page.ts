import * as Plot from '@observablehq/plot';
import {
  aboutToTurn,
  concernOf,
  counted,
  formatClock,
  formatLocal,
  grouped,
  percent,
  riskOf,
  type State,
  type StationForecast,
  TimeZone,
  turnOf,
} from '@portent/domain';
import {
  bullets,
  chart,
  COLOURS,
  type Content,
  figures,
  html,
  legend,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from '@portent/report';
import { wordAlternative } from '@portent/report/stations';
import type { LastDay } from './last-day.ts';
import type {
  CalibrationBin,
  ForecastResult,
  ForecastRule,
  HorizonScore,
  ScorePair,
  StationScores,
} from './result.ts';
import { riskMap } from './risk-map.ts';
import { RULES_CORRECT, SCORE_MEASURES, wordEffect, wordModel, wordZone } from './wording.ts';

const STATE_COLOURS: Record<State, string> = {
  normal: COLOURS.grey,
  empty: COLOURS.vermilion,
  full: COLOURS.blue,
};

function stateLabel(state: State): Markup {
  return swatch(STATE_COLOURS[state], state);
}

function turningTable(forecasts: StationForecast[], { at, timezone, horizon }: ForecastResult): Markup {
  const zone = new TimeZone(timezone);
  return table(forecasts, [
    {
      heading: 'When',
      cell: (forecast) => {
        const turn = turnOf(forecast);
        return turn ? formatClock(turn.atMs, Date.parse(at), zone) : 'perhaps';
      },
    },
    { heading: 'Will be', cell: (forecast) => stateLabel(concernOf(forecast)) },
    { heading: 'Station', cell: ({ name, station }) => name ?? station },
    { heading: `Risk in ${horizon}`, isNumber: true, cell: (forecast) => percent(riskOf(forecast)) },
    { heading: 'Why', cell: ({ because }) => because.join('; ') },
    { heading: 'Alternative', cell: wordAlternative },
  ]);
}

function horizonTable(scores: HorizonScore[]): Markup {
  return table(scores, [
    { heading: 'Ahead', cell: ({ horizon }) => horizon },
    { heading: 'Brier', isNumber: true, cell: ({ model }) => model.brier.toFixed(3) },
    { heading: 'Persistence', isNumber: true, cell: ({ persistence }) => persistence.brier.toFixed(3) },
    { heading: 'Bikes off by', isNumber: true, cell: ({ model }) => model.bikesError.toFixed(1) },
    { heading: 'Persistence', isNumber: true, cell: ({ persistence }) => persistence.bikesError.toFixed(1) },
    {
      heading: 'Within the 80% interval',
      isNumber: true,
      cell: ({ intervalCoverage }) => percent(intervalCoverage),
    },
  ]);
}

function wordOutlook({ outlook }: StationForecast): string | undefined {
  const last = outlook.at(-1);
  return last && `${Math.round(last.expectedBikes)} (${[...new Set(last.interval)].join(' to ')})`;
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
    {
      heading: `Bikes in ${forecasts[0]?.outlook.at(-1)?.horizon ?? 'future'}`,
      isNumber: true,
      cell: wordOutlook,
    },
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

export function forecastReport(result: ForecastResult, lastDays: LastDay[], context: PageContext): string {
  const { forecasts, scores, timezone } = result;
  const turning = aboutToTurn(forecasts);
  const countOf = (state: State): string => grouped(forecasts.filter(({ now }) => now === state).length);
  return page(
    'Stations that are about to be empty or full',
    `Made at ${formatLocal(result.at, timezone)} (${wordZone(result)}) with ${wordModel(result)}.`,
    context,
    [
      figures(
        [grouped(turning.length), 'fine now, but about to turn'],
        [countOf('empty'), 'empty now'],
        [countOf('full'), 'full now'],
        [grouped(result.unknownStations.length), 'silent or out of service'],
      ),
      section(
        'About to turn',
        'Soonest first. The time is when the chance of having been empty or full passes a half.',
        turningTable(turning, result),
      ),
      section(
        'Stations at risk',
        'A larger disc is a higher risk. Click a station for its last day, and its outlook with the 80% interval.',
        riskMap(result, lastDays, context),
      ),
      result.horizonScores.length > 0 &&
        section(
          'Scores at each horizon',
          'The Brier score is the error of the chances, so lower is better. Persistence says that nothing changes.',
          horizonTable(result.horizonScores),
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
      result.ruleCount > 0 &&
        section(
          'Main rules',
          `The strongest ${result.rules.length} of ${grouped(result.ruleCount)}.${result.method === 'weighted' ? ` ${RULES_CORRECT}` : ''}`,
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
