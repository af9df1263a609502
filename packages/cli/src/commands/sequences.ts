import { sequencesAnalysis } from '@portent/miner';
import { sequencesViews } from '../views/colocation.ts';
import { eventsCommand } from './colocate.ts';

export const command = eventsCommand(
  sequencesAnalysis,
  ({ sequences }) => sequences,
  sequencesViews,
  'portent-demo/simulated-events.csv --distance 300m --length 2 --min-count 20',
);
