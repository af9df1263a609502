import { counted, grouped, percent } from '@portent/domain';
import {
  COLOURS,
  type Column,
  figures,
  html,
  leafletMap,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  sortableTable,
} from '@portent/report';
import type { Sequence } from '../sequences/result.ts';
import type { ColocateResult, Colocation } from './result.ts';

const MAX_ROWS = 2000;
const LARGEST_RADIUS = 10;
const PALETTE = Object.values(COLOURS);

const SEQUENCE_COLUMNS: Column<Sequence>[] = [
  { heading: 'Around', cell: ({ aggregator }) => aggregator },
  { heading: 'Steps', cell: ({ steps }) => steps.map((types) => types.join(' + ')).join(' → ') },
  { heading: 'Support 1', isNumber: true, cell: ({ support1 }) => grouped(support1) },
  ...(['confidence1', 'confidence2', 'confidence3'] as const).map((name) => ({
    heading: `Confidence ${name.at(-1)}`,
    isNumber: true,
    cell: (sequence: Sequence) => sequence[name]?.toFixed(4),
  })),
  {
    heading: '1 over 2',
    isNumber: true,
    cell: ({ confidenceRatio: ratio }) => (ratio === Infinity ? '∞' : ratio?.toFixed(2)),
  },
];

function exampleMap(patterns: Colocation[], context: PageContext): Markup {
  const legend = patterns.map(({ types }, index) => ({ colour: PALETTE[index], label: types.join(' + ') }));
  const points = patterns.flatMap(({ examples }, index) =>
    examples.map(({ lat, lon, time }) => ({
      ...legend[index],
      lat,
      lon,
      // Weaker patterns are smaller and lie on top, so that a place of several shows them all.
      radius: LARGEST_RADIUS - index,
      popup: [`${lat}, ${lon}`, ...(time ? [time] : [])],
    })),
  );
  return leafletMap({ description: 'Example places of the strongest patterns', points, legend }, context);
}

export function colocationReport(
  { events, pairs, patterns, sequences }: ColocateResult & { sequences?: Sequence[] },
  context: PageContext,
): string {
  const mapped = patterns.filter(({ examples }) => examples.length > 0).slice(0, PALETTE.length);
  const columns: Column<Colocation>[] = [
    { heading: 'Types', cell: ({ types }) => types.join(' + ') },
    { heading: 'Index', isNumber: true, cell: ({ participationIndex }) => percent(participationIndex, 2) },
  ];
  if (patterns.some(({ pValue }) => pValue !== null)) {
    columns.push(
      { heading: 'By chance', isNumber: true, cell: ({ expectedIndex }) => percent(expectedIndex ?? 0, 2) },
      { heading: 'p', isNumber: true, cell: ({ pValue }) => pValue?.toFixed(3) },
    );
  }
  const first = (count: number): string =>
    count > MAX_ROWS ? ` These are the first ${grouped(MAX_ROWS)}.` : '';
  return page(
    'What happens together',
    `${counted(patterns.length, 'pattern')}${sequences ? ` and ${counted(sequences.length, 'sequence')}` : ''}.`,
    context,
    html`
      ${figures([grouped(events), 'events'], [grouped(pairs), 'neighbouring pairs'], [grouped(patterns.length), 'patterns'])}
      ${sideBySide(
        mapped.length > 0 &&
          section('Where', 'Some places of each of the strongest patterns.', exampleMap(mapped, context)),
        section(
          'Patterns',
          `At least this share of each type's events is near all the other types.${first(patterns.length)}`,
          sortableTable(patterns.slice(0, MAX_ROWS), columns),
        ),
      )}
      ${sequences && section('What follows', `Each step happens near one and the same event.${first(sequences.length)}`, sortableTable(sequences.slice(0, MAX_ROWS), SEQUENCE_COLUMNS))}
    `,
  );
}
