import { counted, grouped } from '@portent/domain';
import {
  type Column,
  figures,
  html,
  type Markup,
  page,
  type PageContext,
  section,
  sortableTable,
} from '@portent/report';
import type { SequencesResult } from '../sequences/result.ts';
import { COLUMNS_MEAN, SEQUENCE_COLUMNS, wordCommonest } from '../sequences/wording.ts';
import { findingsFirst, findingsOf } from './leading.ts';
import type { ColocateOptions } from './options.ts';
import { placesSection } from './places-section.ts';
import type { ColocateResult, Colocation } from './result.ts';
import {
  BELOW_THRESHOLD_MEANS,
  CHANCE_MEANS,
  INDEX_MEANS,
  patternName,
  wordLead,
  wordLift,
  wordReach,
  wordShare,
  wordVerdict,
} from './wording.ts';

const MAX_ROWS = 2000;

function wordCut(rows: number): string {
  return rows > MAX_ROWS ? ` These are the first ${grouped(MAX_ROWS)}.` : '';
}

function patternsSection(result: ColocateResult, rows: Colocation[]): Markup {
  const tested: Column<Colocation> = {
    heading: 'p',
    isNumber: true,
    cell: ({ pValue }) => pValue?.toFixed(3),
  };
  const hasStar = rows.some((pattern) => result.belowThreshold.includes(pattern));
  return section(
    'Patterns',
    `${INDEX_MEANS} ${CHANCE_MEANS} The lift is the index over that by chance.${wordCut(rows.length)}`,
    sortableTable(rows.slice(0, MAX_ROWS), [
      { heading: 'Types', cell: patternName },
      { heading: 'Lift', isNumber: true, cell: ({ lift }) => wordLift(lift) },
      { heading: 'Exceeds chance', cell: (pattern) => wordVerdict(pattern, result) },
      { heading: 'Index', isNumber: true, cell: ({ participationIndex }) => wordShare(participationIndex) },
      { heading: 'By chance', isNumber: true, cell: ({ expectedIndex }) => wordShare(expectedIndex) },
      ...(rows[0]?.pValue ? [tested] : []),
      {
        heading: 'Events',
        cell: ({ types, participants }) => types.map((type) => grouped(participants[type])).join(' + '),
      },
    ]),
    hasStar && html`<p class="muted">${BELOW_THRESHOLD_MEANS}</p>`,
  );
}

function sequencesSection(result: SequencesResult): Markup {
  const { sequences } = result;
  const columns = SEQUENCE_COLUMNS.toSorted(
    (a, b) => Number(a.isNumber ?? false) - Number(b.isNumber ?? false),
  );
  return section(
    'What follows',
    `${wordCommonest(result)}${wordCut(sequences.length)}`,
    sequences.length > 0 && [
      sortableTable(sequences.slice(0, MAX_ROWS), columns),
      html`<p class="muted">${COLUMNS_MEAN.join(' ')}</p>`,
    ],
  );
}

export function colocationReport(
  result: ColocateResult | SequencesResult,
  context: PageContext,
  by?: ColocateOptions['by'],
): string {
  const { events, pairs, patterns } = result;
  const [verdict, finding] = wordLead(result);
  const hasSequences = 'sequences' in result;
  const findings = findingsOf(result).length;
  const where = placesSection(result, context);
  const table = patternsSection(result, by ? patterns : findingsFirst(result));
  return page(
    'What happens together',
    `${counted(patterns.length, 'pattern')}${hasSequences ? ` and ${counted(result.sequences.length, 'sequence')}` : ''} within ${wordReach(result)}.`,
    context,
    html`
      <section>
        <h2>${verdict}</h2>
        <p>${finding} ${CHANCE_MEANS}</p>
      </section>
      ${figures([grouped(events), 'events'], [grouped(pairs), 'neighbouring pairs'], [grouped(patterns.length), 'prevalent patterns'], [grouped(findings), 'above chance'])}
      ${hasSequences && sequencesSection(result)} ${findings > 0 ? [where, table] : [table, where]}
    `,
  );
}
