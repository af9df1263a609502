import { analysisCommand } from '@portent/report/text';
import { driftAnalysis } from './analysis.ts';
import { driftViews } from './view.ts';

export const command = analysisCommand({
  analysis: driftAnalysis,
  inputs: { model: 'a saved model', table: "new rows with the model's columns" },
  example: 'places.json portent-demo/simulated-stations.csv --batch 45',
  views: ({ drift }) => driftViews(drift),
  page: async ({ drift }, context) => (await import('./page.ts')).driftReport(drift, context),
});
