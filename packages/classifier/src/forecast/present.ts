import {
  compareText,
  formatInstant,
  indexOfLargest,
  NO_DOCK_COUNT,
  type Outlook,
  type Readings,
  STATES,
  type Station,
  type StationForecast,
} from '@portent/domain';
import { buildGrid, describeStations, periodOf, UNKNOWN } from './grid.ts';
import { type ForecastModel, METHODS } from './model.ts';
import { byState } from './states.ts';

/** The stations of the readings and of the model, with what the model and then `details` say of them. */
export function stationsFor(
  model: ForecastModel | undefined,
  readings: Readings,
  details: Station[],
): Station[] {
  const known = model?.stations ?? [];
  return describeStations([...readings.stationIds, ...known.map(({ id }) => id)], [...known, ...details]);
}

/** How long before a tick a reading can still matter to its forecast. */
export function historyMs({ options }: ForecastModel): number {
  return METHODS[options.method].lookbackTicks(options) * options.step.ms + options.maxGap.ms;
}

/** Every station's forecast at the tick `atMs`, most at risk first. Later readings are ignored. */
export function outlookAt(
  atMs: number,
  model: ForecastModel,
  readings: Readings,
  details: Station[],
): Outlook {
  const { options } = model;
  const method = METHODS[options.method];
  const firstMs = atMs - method.lookbackTicks(options) * options.step.ms;
  const grid = buildGrid(readings, stationsFor(model, readings, details), firstMs, atMs, options);
  const lastCells = Int32Array.from(grid.stations, (_, station) => (station + 1) * grid.ticks - 1);
  const cells = lastCells.filter((cell) => grid.states[cell] !== UNKNOWN);
  const prepared = method.prepare(model, grid);
  const probabilities = method.predict(prepared, cells);
  const reasons = method.explain(prepared, cells);
  const [at, validAt] = [atMs, atMs + options.horizon.ms].map(formatInstant);
  const forecasts = Array.from(cells, (cell, row): StationForecast => {
    const { id, name, lat, lon } = grid.stations[Math.floor(cell / grid.ticks)];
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
      state: STATES[indexOfLargest(probabilities, row * STATES.length, (row + 1) * STATES.length)],
      probabilities: byState(probabilities, row),
      because: reasons[row],
    };
  });
  return {
    forecasts: forecasts.sort(
      (a, b) => a.probabilities.normal - b.probabilities.normal || compareText(a.station, b.station),
    ),
    unknownStations: grid.stations
      .filter((_, station) => grid.states[lastCells[station]] === UNKNOWN)
      .map(({ id }) => id),
  };
}

/** The outlook at the last tick; or at the next, if most stations first report in between, as in a lone snapshot. */
export function presentOutlook(model: ForecastModel, readings: Readings, details: Station[]): Outlook {
  const stepMs = model.options.step.ms;
  const { lastMs } = periodOf(readings);
  const [last, next] = [Math.floor, Math.ceil].map((round) =>
    outlookAt(round(lastMs / stepMs) * stepMs, model, readings, details),
  );
  return 2 * last.forecasts.length < next.forecasts.length ? next : last;
}
