import { type KpiResult, optional, parseOptions, type StationForecast, text } from '@portent/domain';
import { reportsOptions } from '@portent/ingest';
import { kpiOptions } from '@portent/notifier';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { kpiWithRules } from '../kpi-with-rules.ts';
import { checkOutputs } from '../output/output-files.ts';
import { writeText } from '../output/write-text.ts';
import { reportOption, type Session } from '../session.ts';
import { kpiViews } from '../views/kpi.ts';

const cityFileOptions = {
  areas: optional(text('FILE'), 'GeoJSON polygons of the areas; a district property groups them'),
  districts: optional(text('FILE'), 'GeoJSON polygons of the districts'),
  greenAreas: optional(text('FILE'), 'GeoJSON polygons of the green areas'),
  population: optional(text('FILE'), 'residents for each area, or each area and year'),
  holidays: optional(text('FILE'), 'dates of holidays, one a line'),
};

/** Everything that the command does, apart from printing the result. */
export async function runKpi(
  reports: string[],
  given: object,
  session: Session,
  forecasts?: StationForecast[],
): Promise<KpiResult> {
  const { report, ...files } = parseOptions({ ...cityFileOptions, report: reportOption }, given);
  checkOutputs({ report, output: session.options.output }, [...reports, ...Object.values(files)]);

  const { kpi, sources } = await analyse(session, kpiWithRules(session.executor), {
    paths: { reports, ...files },
    given,
  });
  session.warn(...kpi.warnings);
  if (report)
    await writeText(
      report,
      (await import('@portent/report')).dashboard(
        { kpi, alerts: kpi.alerts, forecasts },
        session.pageContext(sources.reports),
      ),
    );
  return kpi;
}

export const command: Command = {
  arguments: [['<reports...>', 'tables of reports, or Open311 as JSON or XML']],
  options: { ...cityFileOptions, ...kpiOptions, report: reportOption, ...reportsOptions },
  example: 'portent-demo/simulated-reports.csv --areas portent-demo/simulated-areas.geojson --period month',
  async run(paths, given, session) {
    await session.print(kpiViews(await runKpi(paths, given, session)));
  },
};
