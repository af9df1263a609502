import { QUARTER_MS } from '@portent/core-wasm';
import {
  compareText,
  formatDuration,
  formatInstant,
  type HorizonForecast,
  indexOfLargest,
  NO_DOCK_COUNT,
  type Outlook,
  type Readings,
  STATES,
  type Station,
  type StationForecast,
} from '@portent/domain';
import { alternativesTo } from './alternatives.ts';
import { buildGrid, describeStations, UNKNOWN } from './grid.ts';
import { type ForecastModel, methodOf, ratesBefore } from './model.ts';
import { allHorizonsMs, outlookHorizonsMs } from './options.ts';
import { predict, type Prediction, predictorFor } from './predict.ts';
import { forecastCells, type QueueForecast, type QueueInput } from './queue/forecast-cells.ts';
import { learnUntil, maxIntervalMs, type Rates } from './queue/rates.ts';
import { reasonsFor } from './reasons.ts';
import { rowAt, withoutVirtualDocks } from './slice-readings.ts';
import { byState } from './states.ts';
import { isTarget } from './target-station.ts';
import { type Turning, turnings } from './turning.ts';

/** The stations of the readings and of the model, with what the model and then `details` say of them. */
export function stationsFor(
  model: ForecastModel | undefined,
  readings: Readings,
  details: Station[],
): Station[] {
  const known = model?.stations ?? [];
  return describeStations([...readings.stationIds, ...known.map(({ id }) => id)], [...known, ...details]);
}

/** How long before a forecast a reading can still matter to it, once the rates have learned from it. */
export function historyMs(model: ForecastModel): number {
  const { options } = model;
  const lookbackMs = methodOf(model).lookbackTicks(options) * options.step.ms;
  return Math.max(lookbackMs + options.maxGap.ms, maxIntervalMs(options) + QUARTER_MS);
}

/** The forecasts at the grid's last tick, as yet without reasons or alternatives. */
function describe(
  { readings, grid, options, horizonsMs }: QueueInput,
  atMs: number,
  queue: QueueForecast,
  turns: Record<'empty' | 'full', Turning[]>,
  { probabilities, stocks }: Prediction,
): StationForecast[] {
  const indexes = new Map(readings.stationIds.map((id, station) => [id, station]));
  const after = (ms: number | null): string | null => (ms === null ? null : formatInstant(atMs + ms));
  const at = formatInstant(atMs);
  const validAt = formatInstant(atMs + options.horizon.ms);
  const shown = outlookHorizonsMs(options).map((horizonMs) => ({
    horizonMs,
    horizon: formatDuration(horizonMs),
    validAt: formatInstant(atMs + horizonMs),
  }));
  return Array.from(queue.cells, (cell, row): StationForecast => {
    const { id, name, lat, lon } = grid.stations[Math.floor(cell / grid.ticks)];
    const indexAt = (horizonMs: number): number => row * horizonsMs.length + horizonsMs.indexOf(horizonMs);
    const main = indexAt(options.horizon.ms);
    return {
      station: id,
      name,
      lat,
      lon,
      at,
      validAt,
      bikes: grid.bikes[cell],
      docks: grid.docks[cell] === NO_DOCK_COUNT ? null : grid.docks[cell],
      now: STATES[grid.states[cell]],
      state: STATES[indexOfLargest(probabilities, main * STATES.length, (main + 1) * STATES.length)],
      probabilities: byState(probabilities, main),
      because: [],
      readAt: formatInstant(readings.timesMs[rowAt(readings, indexes.get(id)!, atMs)]),
      outlook: shown.map(({ horizonMs, horizon, validAt }): HorizonForecast => {
        const index = indexAt(horizonMs);
        const [mean, low, high] = [stocks[3 * index], stocks[3 * index + 1], stocks[3 * index + 2]];
        return {
          horizon,
          validAt,
          probabilities: byState(probabilities, index),
          expectedBikes: Math.round(100 * mean) / 100,
          interval: [low, high],
        };
      }),
      emptyAt: after(turns.empty[row].afterMs),
      fullAt: after(turns.full[row].afterMs),
      alternative: null,
    };
  });
}

/** The rates after the readings up to `untilMs`. */
export function ratesUntil(
  untilMs: number,
  model: ForecastModel,
  readings: Readings,
  details: Station[],
  rates: Rates,
): Rates {
  const seen = withoutVirtualDocks(readings, stationsFor(model, readings, details));
  return learnUntil(rates, seen, untilMs, model.options).rates;
}

export interface Present {
  outlook: Outlook;
  /** By station id, the chance of being empty or full at some time within the main horizon. */
  turnChances: Map<string, Record<'empty' | 'full', number>>;
  rates: Rates;
}

/**
 * Every station's forecast from its newest reading at or before `atMs`, most at risk first, and the rates by then.
 * These go on from the model's, or from `known`, which have learned from earlier readings.
 */
export function outlookAt(
  atMs: number,
  model: ForecastModel,
  allReadings: Readings,
  details: Station[],
  known?: Rates,
): Present {
  const { options } = model;
  const method = methodOf(model);
  const stations = stationsFor(model, allReadings, details);
  const readings = withoutVirtualDocks(allReadings, stations);
  const { rates } = learnUntil(ratesBefore(model, atMs, known), readings, atMs, options);
  const grid = buildGrid(
    readings,
    stations,
    atMs - method.lookbackTicks(options) * options.step.ms,
    atMs,
    options,
  );
  const lastCells = Int32Array.from(stations, (_, station) => (station + 1) * grid.ticks - 1);
  const cells = lastCells.filter((cell) => grid.states[cell] !== UNKNOWN);
  const predictor = predictorFor(model, grid);
  const { prepared } = predictor;
  const input = { readings, grid, options, horizonsMs: allHorizonsMs(options) };
  const turnChances: Present['turnChances'] = new Map();
  const { result: forecasts } = forecastCells(input, rates, cells, (queue, chains) => {
    const prediction = predict(predictor, queue, chains);
    const turns = {
      empty: turnings('empty', queue, chains, prediction.ofStocks, options.horizon.ms),
      full: turnings('full', queue, chains, prediction.ofStocks, options.horizon.ms),
    };
    const plain = describe(input, atMs, queue, turns, prediction);
    for (const [row, { station }] of plain.entries())
      turnChances.set(station, { empty: turns.empty[row].chance, full: turns.full[row].chance });
    const alternatives = alternativesTo(plain, options.threshold);
    const reasons =
      method.kind === 'standalone'
        ? method.explain(prepared, cells)
        : reasonsFor(plain, queue.demand, method.topics(prepared, queue), { readings, atMs, options });
    return plain
      .map((forecast, row) => ({ ...forecast, because: reasons[row], alternative: alternatives[row] }))
      .filter(({ station }) => isTarget(station, options));
  });
  forecasts.sort(
    (a, b) => a.probabilities.normal - b.probabilities.normal || compareText(a.station, b.station),
  );
  const unknownStations = stations
    .filter(({ id }, station) => grid.states[lastCells[station]] === UNKNOWN && isTarget(id, options))
    .map(({ id }) => id);
  return { outlook: { forecasts, unknownStations }, turnChances, rates };
}
