import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError, parseOptions, text, toggle, withDefault } from '@portent/domain';
import type { Command } from '../command.ts';
import { DEMO_TRAFFIC, simulatedEvents } from '../demo/simulated-events.ts';
import {
  PLANTED_RISE,
  simulatedAreas,
  simulatedPopulation,
  simulatedReports,
} from '../demo/simulated-reports.ts';
import { DEMO_STATIONS, simulatedReadings, simulatedStationRows } from '../demo/simulated-stations.ts';
import { csvLines } from '../output/csv.ts';
import { writeText } from '../output/write-text.ts';
import { reportOption } from '../session.ts';
import { forecastViews } from '../views/forecast.ts';
import { summaryLines } from '../views/forecast-summary.ts';
import { alertLines } from '../views/kpi.ts';
import { runForecast } from './forecast.ts';
import { runKpi } from './kpi.ts';

const options = {
  out: withDefault(text('DIR'), 'portent-demo', 'folder for the simulated files and the report'),
  live: toggle('run the services, replay the last morning to them, and show the alerts'),
  report: { ...reportOption, description: 'where to write the report (default: report.html in that folder)' },
};

const SIMULATED =
  'This city is simulated: its stations, readings and reports are made up, and so its scores say nothing of a real one.';
const REPORTS = 30_000;
const STATIONS_SHOWN = 5;

export const command: Command = {
  arguments: [],
  options,
  example: '--out portent-demo --seed 1',
  async run(_, given, session) {
    const { out, live, report = join(out, 'report.html') } = parseOptions(options, given);
    const { seed, timezone } = session.options;
    await mkdir(out, { recursive: true }).catch((error: unknown) => {
      throw fileError('write', out, error);
    });
    const simulation = { ...DEMO_STATIONS, seed, timezone };
    const [readings, stations, save] = [
      'simulated-readings.csv',
      'simulated-stations.csv',
      'simulated-model.json',
    ].map((name) => join(out, name));
    await writeText(readings, simulatedReadings(simulation));
    await writeText(stations, csvLines(simulatedStationRows(simulation)));

    await writeText(join(out, 'simulated-events.csv'), simulatedEvents({ ...DEMO_TRAFFIC, seed }));

    if (live) {
      const { liveDemo } = await import('../demo/live-demo.ts');
      return liveDemo(SIMULATED, { readings, stations }, session);
    }
    session.remark(SIMULATED);
    const result = await runForecast([readings], { stations, save, report, seed, timezone }, session);
    const [reports, areas, population, dashboard] = [
      'simulated-reports.csv',
      'simulated-areas.geojson',
      'simulated-population.csv',
      'dashboard.html',
    ].map((name) => join(out, name));
    await writeText(reports, simulatedReports(seed, REPORTS));
    await writeText(areas, simulatedAreas());
    await writeText(population, simulatedPopulation());
    const kpi = await runKpi(
      [reports],
      { areas, population, period: 'month', topRules: 1, report: dashboard },
      session,
      result.forecasts,
    );
    await session.print({
      ...forecastViews(result),
      json: () => ({ simulated: true, ...result, alerts: kpi.alerts }),
      table: () => [
        SIMULATED,
        '',
        ...summaryLines(result, STATIONS_SHOWN),
        `All ${result.forecasts.length} stations are in ${report}`,
        '',
        `The city's reports, with a rise in ${PLANTED_RISE.category} planted in ${PLANTED_RISE.area}:`,
        ...alertLines(kpi),
        `The dashboard is ${dashboard}`,
        '',
        'For your own readings: portent forecast READINGS --stations STATIONS --report report.html',
        '(In a clone of the repository, type `npm start --` in place of `portent`.)',
      ],
    });
  },
};
