import { toggle } from '@portent/domain';
import { analysisCommand } from '@portent/report/text';
import { rebalanceAnalysis } from './analysis.ts';
import { rebalanceViews } from './view.ts';

export const command = analysisCommand({
  analysis: rebalanceAnalysis,
  inputs: {
    readings: 'tables of readings, or folders of GBFS snapshots',
    stations: "the stations' names and coordinates, which routes need",
    model: 'start from the rates of a saved forecast model',
    demand: 'your own rates instead: a table of station, hour, pickups and returns',
  },
  example: 'portent-demo/simulated-readings.csv --stations portent-demo/simulated-stations.csv --vans 2',
  options: { all: toggle("also show every station's target") },
  hasGeoJson: true,
  hasMap: true,
  views: ({ rebalance }, { all }) => rebalanceViews(rebalance, all),
  page: async ({ rebalance }, context) => (await import('./page.ts')).rebalancePage(rebalance, context),
});
