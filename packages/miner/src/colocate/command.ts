import { analysisCommand } from '@portent/report/text';
import { colocateAnalysis } from './analysis.ts';
import { runWithPlaces } from './run-with-places.ts';
import { colocateViews } from './view.ts';

export const command = analysisCommand({
  analysis: colocateAnalysis,
  inputs: { events: 'tables of events, GeoJSON points, or a Geolife folder' },
  example: 'portent-demo/simulated-events.csv --distance 300m --within 15m',
  hasGeoJson: true,
  hasMap: true,
  run: runWithPlaces,
  views: ({ colocate }, { by }) => colocateViews(colocate, by),
  page: async ({ colocate }, context, options) =>
    (await import('./page.ts')).colocationReport(colocate, context, options?.by),
});
