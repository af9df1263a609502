import { eventsOptions } from '@portent/ingest';
import { colocateAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { formatWithGeoJson } from '../session.ts';
import { colocateViews } from '../views/colocation.ts';

export const command = analysisCommand(colocateAnalysis, {
  files: 'tables of events, GeoJSON points, or a Geolife folder',
  options: { format: formatWithGeoJson, ...eventsOptions },
  example: 'portent-demo/simulated-events.csv --distance 300m --within 15m --permutations 99',
  result: ({ colocate }) => colocate,
  views: colocateViews,
  report: ({ colocationReport }) => colocationReport,
});
