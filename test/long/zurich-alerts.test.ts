import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { sampleIndexes, seededRandom } from '@portent/domain';
import { expect, test } from 'vitest';
import { kpi } from '../../dist/index.js';
import { hasShared, scratch, shared } from '../support/portent.ts';

const file = scratch();
const PLANTINGS = 100;

/** Makes a test of whether a point lies in a GeoJSON feature, by the even-odd rule. */
function holds({ geometry: { type, coordinates } }) {
  const edges = (type === 'Polygon' ? coordinates : coordinates.flat()).flatMap((ring) =>
    ring.slice(1).map((to, at) => [ring[at], to]),
  );
  return (px, py) =>
    edges.filter(
      ([[ax, ay], [bx, by]]) => ay > py !== by > py && px < ax + ((bx - ax) * (py - ay)) / (by - ay),
    ).length %
      2 ===
    1;
}

test.skipIf(!hasShared)(
  'nine in ten triplings that are planted in series of 40 or more in Zurich are found',
  { timeout: 600_000 },
  async () => {
    const { features } = JSON.parse(readFileSync(shared('data/reports/zurich-areas.geojson'), 'utf8'));
    const tests = features.map((feature) => holds(feature));
    const lines = gunzipSync(readFileSync(shared('data/reports/zurich-reports.csv.gz')))
      .toString()
      .trim()
      .split(/\r?\n/);
    const reports = lines.slice(1).map((line) => {
      const [date, category, lat, lon] = line.split(',');
      return {
        date,
        category,
        area: features[tests.findIndex((isInside) => isInside(+lon, +lat))]?.properties.name ?? '',
      };
    });
    const run = (rows) => {
      const text = [
        'date,category,area',
        ...rows.map(({ date, category, area }) => `${date},${category},${area}`),
      ].join('\n');
      return kpi(file('reports.csv', text), { period: 'month', topRules: 0 });
    };
    const large = (await run(reports)).kpis.filter(
      ({ period, count, partial }) => period >= '2018' && count >= 40 && !partial,
    );
    const found = { alerts: 0, related: 0 };
    for (const index of sampleIndexes(large.length, PLANTINGS, seededRandom(1))) {
      const { period, area, category } = large[index];
      const own = reports.filter(
        (report) =>
          report.date.startsWith(period) &&
          (area ?? report.area) === report.area &&
          (category ?? report.category) === report.category,
      );
      const alerts = (await run([...reports, ...own, ...own])).alerts.filter(
        (alert) => alert.period === period,
      );
      const isPlanted = (change) => change.area === area && change.category === category;
      if (alerts.some(isPlanted)) found.alerts++;
      else if (alerts.some(({ related }) => related.some(isPlanted))) found.related++;
    }
    console.info(found);
    expect((found.alerts + found.related) / PLANTINGS).toBeGreaterThanOrEqual(0.9);
  },
);
