import { simulatedAreas, simulatedReports } from '../packages/cli/src/demo/simulated-reports.ts';
import { cost, generated, measure, PORTENT } from './measure.ts';

export async function run(): Promise<void> {
  const reports = await generated('reports.csv', () => simulatedReports(1, 5_000_000));
  const areas = await generated('areas.geojson', simulatedAreas);
  console.log(
    `5 million simulated reports, by month and polygon: ${cost(measure([...PORTENT, 'kpi', reports, '--areas', areas, '--period', 'month', '--format', 'json']))}`,
  );
}
