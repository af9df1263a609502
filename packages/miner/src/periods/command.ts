import { analysisCommand } from '@portent/report/text';
import { periodsAnalysis } from './analysis.ts';
import { periodsViews } from './view.ts';

export const command = analysisCommand({
  analysis: periodsAnalysis,
  inputs: { events: 'events with times' },
  example: 'portent-demo/simulated-reports.csv --type category --bin 1d',
  views: ({ periods }) => periodsViews(periods),
  page: async ({ periods }, context) => (await import('./page.ts')).periodsReport(periods, context),
});
