import { columnsOptions } from '@portent/ingest';
import { driftAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { driftViews } from '../views/exploration.ts';

export const command = analysisCommand(driftAnalysis, {
  files: "new rows with the model's columns",
  options: columnsOptions,
  example: 'places.json portent-demo/simulated-stations.csv --batch 45',
  result: ({ drift }) => drift,
  views: driftViews,
  report: ({ driftReport }) => driftReport,
});
