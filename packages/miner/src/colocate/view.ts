import { counted, grouped } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import { findingsFirst } from './leading.ts';
import type { ColocateOptions } from './options.ts';
import type { ColocateResult, Colocation } from './result.ts';
import {
  BELOW_THRESHOLD_MEANS,
  CHANCE_MEANS,
  INDEX_MEANS,
  patternName,
  wordLead,
  wordLift,
  wordShare,
  wordVerdict,
} from './wording.ts';

/** A terminal shows one screen. */
export const TERMINAL_ROWS = 15;

export function examplesAsGeoJson(patterns: Colocation[]): object {
  const features = patterns.flatMap((pattern) =>
    pattern.examples.map(({ lat, lon, ...event }) => ({
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [lon, lat] },
      properties: {
        pattern: patternName(pattern),
        participationIndex: pattern.participationIndex,
        lift: pattern.lift,
        ...event,
      },
    })),
  );
  return { type: 'FeatureCollection', features };
}

export function wordRest(rows: number): string[] {
  if (rows <= TERMINAL_ROWS) return [];
  return [`And ${grouped(rows - TERMINAL_ROWS)} more: see --format json or --report.`];
}

function patternTable(result: ColocateResult, rows: Colocation[]): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, TERMINAL_ROWS);
  const tested: TextColumn<Colocation> = {
    heading: 'p',
    isNumber: true,
    cell: ({ pValue }) => pValue!.toFixed(3),
  };
  return [
    ...textTable(shown, [
      { heading: 'Lift', isNumber: true, cell: ({ lift }) => wordLift(lift) },
      { heading: 'Index', isNumber: true, cell: ({ participationIndex }) => wordShare(participationIndex) },
      { heading: 'By chance', isNumber: true, cell: ({ expectedIndex }) => wordShare(expectedIndex) },
      ...(shown[0].pValue === null ? [] : [tested]),
      { heading: 'Exceeds it', cell: (pattern) => wordVerdict(pattern, result) },
      {
        heading: 'Types, each with its events that take part',
        cell: ({ types, participants }) =>
          types.map((type) => `${type} (${grouped(participants[type])})`).join(' + '),
      },
    ]),
    ...wordRest(rows.length),
    '',
    INDEX_MEANS,
    CHANCE_MEANS,
    ...(shown.some((pattern) => result.belowThreshold.includes(pattern)) ? [BELOW_THRESHOLD_MEANS] : []),
  ];
}

export function colocateViews(result: ColocateResult, by?: ColocateOptions['by']): Views {
  const { events, pairs, patterns } = result;
  return {
    json: () => result,
    geojson: () => examplesAsGeoJson(patterns),
    table: () => [
      ...wordLead(result),
      '',
      `${counted(patterns.length, 'pattern')} among ${counted(events, 'event')} and ${counted(pairs, 'neighbouring pair')}`,
      ...patternTable(result, by ? patterns : findingsFirst(result)),
    ],
    csv: () => [
      ['types', 'participationIndex', 'expectedIndex', 'pValue', 'lift', 'exceedsChance'],
      ...patterns.map(({ types, participationIndex, expectedIndex, pValue, lift, exceedsChance }) => [
        types.join('+'),
        participationIndex,
        expectedIndex,
        pValue,
        lift,
        exceedsChance,
      ]),
    ],
  };
}
