import { eventsOptions } from '@portent/ingest';
import { periodsAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { periodsViews } from '../views/exploration.ts';

export const command = analysisCommand(periodsAnalysis, {
  files: 'events with times',
  options: eventsOptions,
  example: 'portent-demo/simulated-reports.csv --type category --bin 1d',
  result: ({ periods }) => periods,
  views: periodsViews,
  report: ({ periodsReport }) => periodsReport,
});
