import { counted, grouped, percent, type ProfileResult, wordShares } from '@portent/domain';
import { textTable, type Views } from '@portent/report/text';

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
