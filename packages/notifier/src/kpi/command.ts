import { analysisCommand } from '@portent/report/text';
import { kpiAnalysis } from './analysis.ts';
import { kpiViews } from './view.ts';

export const command = analysisCommand({
  analysis: kpiAnalysis,
  inputs: {
    reports: 'tables of reports, or Open311 as JSON or XML',
    areas:
      'polygons of the areas (GeoJSON, TopoJSON, KML, zipped shapefile, GeoPackage); a district property groups them',
    districts: 'polygons of the districts',
    greenAreas: 'polygons of the green areas',
    population: 'residents for each area, or each area and year',
    holidays: 'dates of holidays, one a line',
  },
  example: 'portent-demo/simulated-reports.csv --areas portent-demo/simulated-areas.geojson --period month',
  hasMap: true,
  views: ({ kpi }) => kpiViews(kpi),
  page: async ({ kpi }, context) =>
    (await import('./page.ts')).dashboard({ kpi, alerts: kpi.alerts }, context),
});
