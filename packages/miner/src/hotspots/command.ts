import { analysisCommand } from '@portent/report/text';
import { hotspotsAnalysis } from './analysis.ts';
import { hotspotsViews } from './view.ts';

export const command = analysisCommand({
  analysis: hotspotsAnalysis,
  inputs: {
    areas: 'polygons that name the places, and are outlined on the map',
    events: 'tables of events, GeoJSON points, or a Geolife folder',
  },
  example: 'portent-demo/simulated-events.csv --by slot --cell 250m',
  hasGeoJson: true,
  hasMap: true,
  outlinesAreas: true,
  views: ({ hotspots }) => hotspotsViews(hotspots),
  page: async ({ hotspots }, context) => (await import('./page.ts')).hotspotsReport(hotspots, context),
});
