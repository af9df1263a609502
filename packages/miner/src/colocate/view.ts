import { counted } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { ColocateResult, Colocation } from './result.ts';

export function examplesAsGeoJson(patterns: Colocation[]): object {
  const features = patterns.flatMap(({ types, participationIndex, examples }) =>
    examples.map(({ lat, lon, ...event }) => ({
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [lon, lat] },
      properties: { pattern: types.join(' + '), participationIndex, ...event },
    })),
  );
  return { type: 'FeatureCollection', features };
}

export function colocateViews(result: ColocateResult): Views {
  const { events, pairs, patterns } = result;
  const tested: TextColumn<Colocation>[] = [
    { heading: 'By chance', isNumber: true, cell: ({ expectedIndex }) => expectedIndex?.toFixed(4) ?? '' },
    { heading: 'p', isNumber: true, cell: ({ pValue }) => pValue?.toFixed(3) ?? '' },
  ];
  return {
    json: () => result,
    geojson: () => examplesAsGeoJson(patterns),
    table: () => [
      `${counted(patterns.length, 'pattern')} among ${counted(events, 'event')} and ${counted(pairs, 'neighbouring pair')}`,
      ...textTable(patterns, [
        { heading: 'Index', isNumber: true, cell: ({ participationIndex }) => participationIndex.toFixed(4) },
        ...(patterns[0]?.pValue ? tested : []),
        {
          heading: 'Types, each with its ratio',
          cell: ({ types, participationRatios }) =>
            types.map((type) => `${type} ${participationRatios[type].toFixed(3)}`).join(' + '),
        },
      ]),
    ],
    csv: () => [
      ['types', 'participationIndex', 'expectedIndex', 'pValue'],
      ...patterns.map(({ types, participationIndex, expectedIndex, pValue }) => [
        types.join('+'),
        participationIndex,
        expectedIndex,
        pValue,
      ]),
    ],
  };
}
