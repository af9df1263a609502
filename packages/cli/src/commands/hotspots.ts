import { eventsOptions } from '@portent/ingest';
import { hotspotsAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { formatWithGeoJson } from '../session.ts';
import { hotspotsViews } from '../views/exploration.ts';

export const command = analysisCommand(hotspotsAnalysis, {
  files: 'tables of events, GeoJSON points, or a Geolife folder',
  options: { format: formatWithGeoJson, ...eventsOptions },
  example: 'portent-demo/simulated-events.csv --by slot --cell 250m',
  result: ({ hotspots }) => hotspots,
  views: hotspotsViews,
  report: ({ hotspotsReport }) => hotspotsReport,
});
