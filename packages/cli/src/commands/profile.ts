import { eventsOptions, profileOptions } from '@portent/ingest';
import { profileAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { profileViews } from '../views/exploration.ts';

export const command = analysisCommand(profileAnalysis, {
  files: 'any input of Portent, or posts as JSON lines',
  options: { ...profileOptions, ...eventsOptions },
  example: 'portent-demo/simulated-events.csv',
  result: ({ profile }) => profile,
  views: profileViews,
  report: ({ profileReport }) => profileReport,
});
