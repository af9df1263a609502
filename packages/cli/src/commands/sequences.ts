import { eventsOptions } from '@portent/ingest';
import { sequencesAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { formatWithGeoJson } from '../session.ts';
import { sequencesViews } from '../views/colocation.ts';

export const command = analysisCommand(sequencesAnalysis, {
  files: 'tables of events, GeoJSON points, or a Geolife folder',
  options: { format: formatWithGeoJson, ...eventsOptions },
  example: 'portent-demo/simulated-events.csv --distance 300m --length 2 --min-count 20',
  result: ({ sequences }) => sequences,
  views: sequencesViews,
  report: ({ colocationReport }) => colocationReport,
});
