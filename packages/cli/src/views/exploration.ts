import {
  type ClusterResult,
  counted,
  type DriftResult,
  grouped,
  type HotspotsResult,
  percent,
  type PeriodsResult,
  type ProfileResult,
  wordShares,
} from '@portent/domain';
import { textTable } from '../output/text-table.ts';
import type { Views } from '../session.ts';

const CELLS_SHOWN = 5;

export function periodsViews(result: PeriodsResult): Views {
  const peaks = result.series.flatMap(({ type, peaks: own }) => own.map((peak) => ({ type, ...peak })));
  const flat = result.series.filter((series) => series.peaks.length === 0).map(({ type }) => type);
  return {
    json: () => result,
    table: () => [
      ...textTable(peaks, [
        { heading: 'Type', cell: ({ type }) => type },
        { heading: 'Days', isNumber: true, cell: ({ periodDays }) => periodDays.toFixed(2) },
        { heading: 'Power', isNumber: true, cell: ({ power }) => power.toFixed(3) },
        { heading: 'False alarm', isNumber: true, cell: ({ falseAlarm }) => falseAlarm.toExponential(0) },
        { heading: 'Rhythm', cell: ({ description }) => description },
      ]),
      ...(flat.length > 0 ? [`No rhythm beyond chance: ${flat.join(', ')}`] : []),
    ],
    csv: () => [
      ['type', 'periodDays', 'power', 'falseAlarm', 'bicGain', 'description'],
      ...peaks.map(({ type, periodDays, power, falseAlarm, bicGain, description }) => [
        type,
        periodDays,
        power,
        falseAlarm,
        bicGain,
        description,
      ]),
    ],
  };
}

export function hotspotsViews(result: HotspotsResult): Views {
  const { cells, cellLat, cellLon } = result;
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
    [-1, -1],
  ];
  return {
    json: () => result,
    geojson: () => ({
      type: 'FeatureCollection',
      features: cells.map(({ lat, lon, ...properties }) => ({
        type: 'Feature',
        properties,
        geometry: {
          type: 'Polygon',
          coordinates: [
            corners.map(([east, north]) => [lon + (east * cellLon) / 2, lat + (north * cellLat) / 2]),
          ],
        },
      })),
    }),
    table: () => [
      `The densest of ${counted(cells.length, 'cell')}. The other formats have them all.`,
      ...textTable(
        cells.filter(({ group }, at) => cells[at - CELLS_SHOWN]?.group !== group),
        [
          { heading: 'Group', cell: ({ group }) => group },
          { heading: 'Place', cell: ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}` },
          { heading: 'Events', isNumber: true, cell: ({ count }) => String(count) },
          { heading: 'Per km²', isNumber: true, cell: ({ density }) => density.toFixed(1) },
        ],
      ),
    ],
    csv: () => [
      ['group', 'lat', 'lon', 'count', 'density'],
      ...cells.map(({ group, lat, lon, count, density }) => [group, lat, lon, count, density]),
    ],
  };
}

function* profileLines({
  kind,
  rows,
  columns,
  firstTime,
  lastTime,
  locatedShare,
  skipped,
  posts,
}: ProfileResult): Generator<string> {
  yield `${counted(rows, 'row')} of ${kind}, ${grouped(skipped.reduce((sum, { count }) => sum + count, 0))} skipped`;
  if (firstTime) yield `From ${firstTime} to ${lastTime}`;
  if (locatedShare !== null) yield `${percent(locatedShare, 2)} located`;
  if (columns.length > 0) {
    yield* textTable(columns, [
      { heading: 'Column', cell: ({ name }) => name },
      { heading: 'Missing', isNumber: true, cell: ({ missing }) => String(missing) },
      {
        heading: 'Values',
        cell: ({ distinct, min, max }) =>
          distinct === null
            ? `numbers from ${min ?? '-'} to ${max ?? '-'}`
            : counted(distinct, 'distinct text'),
      },
    ]);
  }
  if (!posts) return;
  yield `${percent(posts.exactShare, 2)} with coordinates, ${percent(posts.placeOnlyShare, 2)} with only a place, ${percent(posts.unlocatedShare, 2)} with neither`;
  for (const { period, located, posts: count, hashtags, domains } of posts.groups) {
    yield* [
      `${period}, ${located ? 'located' : 'unlocated'}: ${counted(count, 'post')}`,
      `  hashtags: ${wordShares(hashtags)}`,
      `  domains: ${wordShares(domains)}`,
    ];
  }
}

export function profileViews(result: ProfileResult): Views {
  return {
    json: () => result,
    table: () => profileLines(result),
    csv: () => [
      ['column', 'kind', 'missing', 'distinct', 'min', 'max'],
      ...result.columns.map(({ name, kind, missing, distinct, min, max }) => [
        name,
        kind,
        missing,
        distinct,
        min,
        max,
      ]),
    ],
  };
}

export function clusterViews(result: ClusterResult): Views {
  const { clusters, labels, rules, ruleScores } = result;
  return {
    json: () => result,
    table: () => [
      `${counted(clusters.length, 'cluster')}, and ${counted(labels.filter((label) => label < 0).length, 'row')} of noise`,
      ...textTable(clusters, [
        { heading: 'Cluster', cell: ({ id }) => String(id) },
        { heading: 'Rows', isNumber: true, cell: ({ size }) => String(size) },
        { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(3) },
        {
          heading: "Rules' precision, recall",
          cell: ({ id }) => `${percent(ruleScores[id].precision)}, ${percent(ruleScores[id].recall)}`,
        },
        {
          heading: 'Varies least in',
          cell: ({ topFeatures }) => topFeatures.map(({ feature }) => feature).join(', '),
        },
      ]),
      '',
      ...rules.map(
        ({ antecedent, cluster, confidence }) =>
          `${antecedent.join(', ') || 'every row'} => cluster ${cluster} (${percent(confidence)})`,
      ),
    ],
    csv: () => [['cluster'], ...labels.map((label) => [label])],
  };
}

export function driftViews(result: DriftResult): Views {
  const batches = result.batches.map((batch, at) => ({ ...batch, name: String(at + 1) }));
  return {
    json: () => result,
    table: () =>
      textTable(
        [{ ...result.baseline, name: 'training' }, ...batches],
        [
          { heading: 'Batch', cell: ({ name }) => name },
          { heading: 'Rows', isNumber: true, cell: ({ rows }) => String(rows) },
          { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(3) },
          { heading: 'Drift', cell: ({ because }) => because.join('; ') || 'none' },
        ],
      ),
    csv: () => [
      ['batch', 'rows', 'silhouette', 'drifted', 'because'],
      ...batches.map(({ name, rows, silhouette, drifted, because }) => [
        name,
        rows,
        silhouette,
        drifted,
        because.join('; '),
      ]),
    ],
  };
}
