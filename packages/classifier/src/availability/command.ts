import { toggle } from '@portent/domain';
import { analysisCommand } from '@portent/report/text';
import { availabilityAnalysis } from './analysis.ts';
import { availabilityViews } from './view.ts';

export const command = analysisCommand({
  analysis: availabilityAnalysis,
  inputs: {
    readings: 'tables of readings, or folders of GBFS snapshots',
    stations: "the stations' names and coordinates",
  },
  example: 'portent-demo/simulated-readings.csv --stations portent-demo/simulated-stations.csv --hours 06-23',
  options: { all: toggle('show every station, not just one screen') },
  hasMap: true,
  views: ({ availability }, { all }) => availabilityViews(availability, all),
  page: async ({ availability }, context) =>
    (await import('./page.ts')).availabilityReport(availability, context),
});
