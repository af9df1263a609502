import { analysisCommand } from '@portent/report/text';
import { trainAnalysis } from './analysis.ts';
import { trainViews } from './view.ts';

export const command = analysisCommand({
  analysis: trainAnalysis,
  inputs: { table: 'a labelled table' },
  example:
    'portent-demo/simulated-stations.csv --label district --ignore station_id,name --save districts.json',
  savesModel: true,
  views: ({ train }) => trainViews(train),
  page: async ({ train }, context) => (await import('./page.ts')).trainReport(train, context),
});
