import { analysisCommand } from '@portent/report/text';
import { runWithPlaces } from '../colocate/run-with-places.ts';
import { sequencesAnalysis } from './analysis.ts';
import { sequencesViews } from './view.ts';

export const command = analysisCommand({
  analysis: sequencesAnalysis,
  inputs: { events: 'tables of events, GeoJSON points, or a Geolife folder' },
  example: 'portent-demo/simulated-events.csv --distance 300m --length 2 --min-count 20',
  hasGeoJson: true,
  hasMap: true,
  run: runWithPlaces,
  views: ({ sequences }) => sequencesViews(sequences),
  page: async ({ sequences }, context, options) =>
    (await import('../colocate/page.ts')).colocationReport(sequences, context, options?.by),
});
