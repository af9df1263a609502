import {
  forecast,
  type ForecastModel,
  forecastOptions,
  parseForecastModel,
  resolveForecastOptions,
} from '@portent/classifier';
import { type ForecastResult, optional, parseOptions, text } from '@portent/domain';
import {
  fileSource,
  findSources,
  readingsOptions,
  readJson,
  readReadings,
  readStations,
} from '@portent/ingest';
import type { Command } from '../command.ts';
import { csvLines } from '../output/csv.ts';
import { checkOutputs, writeText } from '../output/write-text.ts';
import { reportOption, type Session } from '../session.ts';
import { forecastViews, predictionRows } from '../views/forecast.ts';

const fileOptions = {
  stations: optional(text('FILE'), "the stations' names and coordinates"),
  save: optional(text('MODEL'), 'save the model'),
  model: optional(text('MODEL'), 'use a saved model instead of training one'),
  predictions: optional(text('FILE.csv'), 'write the forecast for every test sample'),
  report: reportOption,
};

async function loadModel(path: string): Promise<ForecastModel> {
  return parseForecastModel(await readJson(fileSource(path), { note: () => {} }), path);
}

/** Everything that the command does, apart from printing the result. */
export async function runForecast(paths: string[], given: object, session: Session): Promise<ForecastResult> {
  const { stations: stationsPath, model: modelPath, ...outputs } = parseOptions(fileOptions, given);
  checkOutputs({ ...outputs, output: session.options.output }, [...paths, stationsPath, modelPath]);
  const saved = modelPath === undefined ? undefined : await loadModel(modelPath);
  const { timezone } = resolveForecastOptions(given, saved?.options);
  const reading = parseOptions(readingsOptions, { ...given, timezone });

  session.showProgress({ stage: 'reading', done: 0, total: 1 });
  const listed =
    stationsPath === undefined ? undefined : await readStations(await findSources([stationsPath]), reading);
  if (listed) session.account(listed.report);
  const read = await readReadings(await findSources(paths), reading);
  session.account(read.report);
  const stations = [...read.stations, ...(listed?.stations ?? [])];
  const { result, model, predictions } = await forecast(
    { readings: read.readings, stations, model: saved },
    given,
    session.executor,
  );
  session.warn(...result.warnings);

  if (outputs.save) await writeText(outputs.save, `${JSON.stringify(model)}\n`);
  if (outputs.predictions) await writeText(outputs.predictions, csvLines(predictionRows(predictions)));
  if (outputs.report) {
    const { forecastReport } = await import('@portent/report');
    await writeText(outputs.report, forecastReport(result, session.pageContext(read.report.source)));
  }
  return result;
}

export const command: Command = {
  arguments: [['<readings...>', 'tables of readings, or folders of GBFS snapshots']],
  options: { ...fileOptions, ...forecastOptions, ...readingsOptions, timezone: forecastOptions.timezone },
  example: 'portent-demo/simulated-readings.csv --stations portent-demo/simulated-stations.csv --horizon 30m',
  async run(paths, given, session) {
    await session.print(forecastViews(await runForecast(paths, given, session)));
  },
};
