import { analysisCommand } from '@portent/report/text';
import { evaluateAnalysis } from './analysis.ts';
import { evaluateViews } from './view.ts';

export const command = analysisCommand({
  analysis: evaluateAnalysis,
  inputs: { table: 'a labelled table' },
  example: 'portent-demo/simulated-stations.csv --label district --ignore station_id,name --method dac',
  views: ({ evaluate }) => evaluateViews(evaluate),
  page: async ({ evaluate }, context) => (await import('./page.ts')).evaluateReport(evaluate, context),
});
