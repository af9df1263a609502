// The one screen that a dispatcher reads.
import {
  aboutToTurn,
  concernOf,
  counted,
  formatClock,
  formatLocal,
  grouped,
  percent,
  type State,
  type StationForecast,
  TimeZone,
  turnOf,
} from '@portent/domain';
import { wordAlternative } from '@portent/report/stations';
import type { ForecastResult } from './result.ts';
import { wordZone } from './wording.ts';

/** Each takes two lines, and all else about ten, of a terminal's 24. */
const STATIONS_SHOWN = 7;

function* turningLines(
  forecasts: StationForecast[],
  { at, timezone, horizon }: ForecastResult,
): Generator<string> {
  const zone = new TimeZone(timezone);
  for (const forecast of forecasts) {
    const turn = turnOf(forecast);
    const concern = concernOf(forecast);
    const when = turn ? formatClock(turn.atMs, Date.parse(at), zone) : 'maybe';
    const chance = turn ? '' : `, ${percent(forecast.probabilities[concern])} in ${horizon}`;
    const station = forecast.name ?? `Station ${forecast.station}`;
    const alternative = wordAlternative(forecast);
    yield `  ${when}  ${concern.padEnd(5)}  ${station}${chance}${alternative ? `. Instead: ${alternative}` : ''}`;
    if (forecast.because.length > 0) yield `         ${forecast.because.join('; ')}`;
  }
}

function wordBacktest({ scores, horizon, samples }: ForecastResult): string[] {
  if (!scores || scores.persistence.brier === 0) return [];
  const { model, persistence } = scores;
  const saving = 1 - model.brier / persistence.brier;
  return [
    `In a backtest on ${counted(samples.test, 'sample')}, the ${horizon} forecast had ${percent(Math.abs(saving))} ` +
      `${saving >= 0 ? 'less' : 'more'} error than "nothing changes" (Brier ${model.brier.toFixed(4)} against ${persistence.brier.toFixed(4)}).`,
  ];
}

/** The stations that are about to turn, soonest first, and then counts of the others. */
export function* summaryLines(result: ForecastResult, limit: number = STATIONS_SHOWN): Generator<string> {
  const { forecasts, unknownStations } = result;
  const turning = aboutToTurn(forecasts);
  const span = forecasts[0]?.outlook.at(-1)?.horizon ?? result.horizon;
  const countOf = (state: State): string => grouped(forecasts.filter(({ now }) => now === state).length);
  yield `${counted(forecasts.length, 'station')} at ${formatLocal(result.at, result.timezone)} (${wordZone(result)})`;
  yield '';
  yield turning.length === 0
    ? `No station that is fine now is likely to be empty or full within ${span}.`
    : `Fine now, but about to turn within ${span}:`;
  yield* turningLines(turning.slice(0, limit), result);
  if (turning.length > limit) yield `  and ${grouped(turning.length - limit)} more`;
  yield '';
  yield (
    `Already empty: ${countOf('empty')}. Already full: ${countOf('full')}.` +
    (unknownStations.length > 0 ? ` Silent or out of service: ${grouped(unknownStations.length)}.` : '')
  );
  yield* wordBacktest(result);
}
