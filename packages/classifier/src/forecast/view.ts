import {
  AT_RISK,
  counted,
  dangerOf,
  formatInstant,
  formatLocal,
  grouped,
  percent,
  riskOf,
  STATES,
  type StationForecast,
} from '@portent/domain';
import { type CsvRow, type TextColumn, textTable, type Views } from '@portent/report/text';
import type { ForecastResult, HorizonScore, Spread, TestPredictions } from './result.ts';
import { summaryLines } from './summary.ts';
import { RULES_CORRECT, SCORE_MEASURES, wordEffect, wordModel } from './wording.ts';

const RULES_SHOWN = 5;

function* backtestLines({
  scores,
  samples,
  stationSpread,
  stationScores,
}: ForecastResult): Generator<string> {
  if (!scores) return;
  yield `Backtest on ${counted(samples.test, 'later sample')}`;
  yield* textTable(
    [...SCORE_MEASURES],
    [
      { heading: '', cell: ([, label]) => label },
      { heading: 'Portent', isNumber: true, cell: ([measure]) => scores.model[measure]?.toFixed(4) ?? '-' },
      {
        heading: 'Persistence',
        isNumber: true,
        cell: ([measure]) => scores.persistence[measure]?.toFixed(4) ?? '-',
      },
    ],
  );
  yield '';
  if (stationSpread.length === 0) return;
  const range = ({ mean, min, max }: Spread): string =>
    `${mean.toFixed(3)} (${min.toFixed(3)} to ${max.toFixed(3)})`;
  yield `Per station: mean (least to most) of ${stationScores.length}`;
  yield* textTable(
    stationSpread.filter(({ measure }) => !/^normal|.F1$/.test(measure)),
    [
      {
        heading: '',
        cell: ({ measure }) => measure.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`),
      },
      { heading: 'Portent', cell: ({ model }) => range(model) },
      { heading: 'Persistence', cell: ({ persistence }) => range(persistence) },
    ],
  );
  yield '';
}

function* searchLines({ search }: ForecastResult): Generator<string> {
  if (search.length === 0) return;
  yield* textTable(search, [
    { heading: 'Settings tried', cell: ({ settings }) => settings },
    { heading: 'Validation Brier', isNumber: true, cell: ({ brier }) => brier.toFixed(4) },
    { heading: '', cell: ({ chosen }) => (chosen ? 'chosen' : '') },
  ]);
  yield '';
}

const FORECAST_COLUMNS: TextColumn<StationForecast>[] = [
  { heading: 'Station', cell: ({ station, name }) => (name === null ? station : `${name} (${station})`) },
  { heading: 'Bikes', isNumber: true, cell: ({ bikes }) => String(bikes) },
  { heading: 'Now', cell: ({ now }) => now },
  {
    heading: 'Then',
    cell: (forecast) =>
      forecast.state === 'normal' && riskOf(forecast) >= AT_RISK ? `${dangerOf(forecast)}?` : forecast.state,
  },
  { heading: 'Risk', isNumber: true, cell: (forecast) => percent(riskOf(forecast)) },
  { heading: 'Why', cell: ({ because }) => because.join('; ') || 'no rule matches' },
];

function* horizonLines({ horizonScores }: ForecastResult): Generator<string> {
  if (horizonScores.length === 0) return;
  const number = (heading: string, cell: (score: HorizonScore) => string): TextColumn<HorizonScore> => ({
    heading,
    cell,
    isNumber: true,
  });
  yield* textTable(horizonScores, [
    { heading: 'Ahead', cell: ({ horizon }) => horizon },
    number('Brier', ({ model }) => model.brier.toFixed(4)),
    number('Persistence', ({ persistence }) => persistence.brier.toFixed(4)),
    number('Bikes off by', ({ model }) => model.bikesError.toFixed(2)),
    number('Persistence', ({ persistence }) => persistence.bikesError.toFixed(2)),
    number('Within the 80% interval', ({ intervalCoverage }) => percent(intervalCoverage)),
  ]);
  yield '';
}

/** The model, its backtest and every station. */
function* detailLines(result: ForecastResult): Generator<string> {
  const { forecasts, timezone, unknownStations } = result;
  yield `Made with ${wordModel(result)}${result.ruleCount > 0 ? `, learned from ${counted(result.samples.train, 'sample')}` : ''}`;
  if (result.method === 'weighted' && result.ruleCount > 0) yield RULES_CORRECT;
  for (const rule of result.rules.slice(0, RULES_SHOWN))
    yield `  ${rule.antecedent.join(', ')} => ${wordEffect(rule)}`;
  yield '';
  yield* searchLines(result);
  yield* backtestLines(result);
  yield* horizonLines(result);
  if (forecasts.length > 0) {
    yield `Forecast for ${formatLocal(forecasts[0].validAt, timezone)} (${timezone}), ${result.horizon} ahead, most at risk first`;
    yield* textTable(forecasts, FORECAST_COLUMNS);
  }
  if (unknownStations.length > 0)
    yield `No forecast for ${grouped(unknownStations.length)} silent or out of service: ${unknownStations.join(', ')}`;
}

/** The summary names only stations at risk, but whoever forecasts a single one wants to see it in any case. */
function soleStationLines({ forecasts, horizon }: ForecastResult): string[] {
  if (forecasts.length !== 1) return [];
  return ['', `${horizon} ahead`, ...textTable(forecasts, FORECAST_COLUMNS), ''];
}

/** `all` adds the details to the one screen of the summary. */
export function forecastViews(result: ForecastResult, all: boolean = false): Views {
  return {
    json: () => result,
    table: () =>
      all
        ? [...summaryLines(result, Infinity), '', ...detailLines(result)]
        : [
            ...summaryLines(result),
            ...soleStationLines(result),
            'Add --all for every station, the rules and the scores, or --report FILE.html for a map.',
          ],
    csv: () => csvRows(result),
  };
}

function* csvRows({ forecasts }: ForecastResult): Generator<CsvRow> {
  const outlookHeadings = (forecasts[0]?.outlook ?? []).flatMap(({ horizon }) =>
    ['empty', 'full', 'expectedBikes', 'low', 'high'].map((name) => `${name}_${horizon}`),
  );
  yield [
    ...['station', 'name', 'at', 'validAt', 'bikes', 'docks', 'now', 'state', ...STATES, 'because'],
    ...['emptyAt', 'fullAt', 'alternative', ...outlookHeadings],
  ];
  for (const forecast of forecasts) {
    const { station, name, at, validAt, bikes, docks, now, state, emptyAt, fullAt } = forecast;
    yield [
      ...[station, name, at, validAt, bikes, docks, now, state],
      ...STATES.map((other) => forecast.probabilities[other]),
      forecast.because.join('; '),
      ...[emptyAt, fullAt, forecast.alternative?.station ?? null],
      ...forecast.outlook.flatMap(({ probabilities, expectedBikes, interval }) => [
        probabilities.empty,
        probabilities.full,
        expectedBikes,
        ...interval,
      ]),
    ];
  }
}

export function* predictionRows({
  stationIds,
  stations,
  atMs,
  probabilities,
}: TestPredictions): Generator<CsvRow> {
  yield ['station', 'at', ...STATES];
  const times = new Map<number, string>();
  for (let row = 0; row < stations.length; row++) {
    const at = times.get(atMs[row]) ?? formatInstant(atMs[row]);
    times.set(atMs[row], at);
    yield [
      stationIds[stations[row]],
      at,
      ...STATES.map((_, state) => Number(probabilities[row * STATES.length + state].toFixed(6))),
    ];
  }
}
