import {
  counted,
  grouped,
  percent,
  type PostStudy,
  type ProfileResult,
  type Suggestion,
  wordShares,
} from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';
import { countColumns, rolesOf, wordAreas, wordStations, wordValues } from './wording.ts';

const PLACES_SHOWN = 10;

function* placeLines(study: PostStudy): Generator<string> {
  const areas = study.areas.filter(({ posts }) => posts > 0).slice(0, PLACES_SHOWN);
  if (study.places.length > 0)
    yield* [
      '',
      ...textTable(study.places.slice(0, PLACES_SHOWN), countColumns('Top places of located posts')),
    ];
  if (study.areas.length > 0) yield* ['', wordAreas(study)];
  if (areas.length > 0) yield* textTable(areas, countColumns('Top areas'));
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
  roles,
  timeGrain,
  stations,
}: ProfileResult): Generator<string> {
  yield `${counted(rows, 'row')} of ${kind}, ${grouped(skipped.reduce((sum, { count }) => sum + count, 0))} skipped`;
  if (firstTime)
    yield `From ${firstTime} to ${lastTime}${timeGrain && timeGrain !== 'exact' ? `, to the ${timeGrain}` : ''}`;
  if (stations) yield* wordStations(stations);
  if (locatedShare !== null) yield `${percent(locatedShare, 2)} located`;
  if (columns.length > 0) {
    yield* textTable(columns, [
      { heading: 'Column', cell: ({ name }) => name },
      { heading: 'Taken for', cell: (column) => rolesOf(column, roles) },
      { heading: 'Missing', isNumber: true, cell: ({ missing }) => String(missing) },
      { heading: 'Values', cell: wordValues },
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
  yield* placeLines(posts);
}

function suggestionLines(suggestions: Suggestion[]): string[] {
  const lines = suggestions.map(({ command, purpose }) => `  ${command}  # ${purpose}`);
  return lines.length > 0 ? ['', 'Commands to try:', ...lines] : [];
}

export function profileViews(result: ProfileResult): Views {
  return {
    json: () => result,
    table: () => [...profileLines(result), ...suggestionLines(result.suggestions)],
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
