import { analysisCommand } from '@portent/report/text';
import { colocateAnalysis } from './analysis.ts';
import { colocateViews } from './view.ts';

export const command = analysisCommand({
  analysis: colocateAnalysis,
  inputs: { events: 'tables of events, GeoJSON points, or a Geolife folder' },
  example: 'portent-demo/simulated-events.csv --distance 300m --within 15m --permutations 99',
  hasGeoJson: true,
  hasMap: true,
  views: ({ colocate }) => colocateViews(colocate),
  page: async ({ colocate }, context) => (await import('./page.ts')).colocationReport(colocate, context),
});
