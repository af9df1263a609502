import { forecastAnalysis, forecastOptions, forecastZone } from '@portent/classifier';
import { type ForecastResult, optional, parseOptions, text, toggle } from '@portent/domain';
import { readingsOptions } from '@portent/ingest';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { csvLines } from '../output/csv.ts';
import { checkOutputs } from '../output/output-files.ts';
import { writeText } from '../output/write-text.ts';
import { asFile, readSavedModel, saveOptions } from '../saved-model.ts';
import { reportOption, type Session } from '../session.ts';
import { forecastViews, predictionRows } from '../views/forecast.ts';

const fileOptions = {
  stations: optional(text('FILE'), "the stations' names and coordinates"),
  ...saveOptions,
  model: optional(text('MODEL'), 'use a saved model instead of training one'),
  predictions: optional(text('FILE.csv'), 'write the forecast for every test sample'),
  report: reportOption,
  all: toggle('show every station, the main rules and all scores, not just one screen'),
};

/** Everything that the command does, apart from printing the result. */
export async function runForecast(
  readings: string[],
  given: object,
  session: Session,
): Promise<ForecastResult> {
  const { stations, model, save, predictions, report } = parseOptions(fileOptions, given);
  checkOutputs({ save: asFile(save, session), predictions, report, output: session.options.output }, [
    ...readings,
    stations,
    model,
  ]);
  const saved = model === undefined ? undefined : await readSavedModel(model, session);

  const found = await analyse(session, forecastAnalysis, {
    paths: { readings, stations, model },
    given,
    reading: { ...given, timezone: forecastZone(given, saved) },
    save,
    request: { includePredictions: predictions !== undefined },
  });
  session.warn(...found.forecast.warnings);
  if (predictions) await writeText(predictions, csvLines(predictionRows(found.predictions!)));
  if (report) {
    const { forecastReport } = await import('@portent/report');
    await writeText(report, forecastReport(found.forecast, session.pageContext(found.sources.readings)));
  }
  return found.forecast;
}

export const command: Command = {
  arguments: [['<readings...>', 'tables of readings, or folders of GBFS snapshots']],
  options: { ...fileOptions, ...forecastOptions, ...readingsOptions, timezone: forecastOptions.timezone },
  example: 'portent-demo/simulated-readings.csv --stations portent-demo/simulated-stations.csv --horizon 30m',
  async run(paths, given, session) {
    await session.print(
      forecastViews(await runForecast(paths, given, session), parseOptions(fileOptions, given).all),
    );
  },
};
