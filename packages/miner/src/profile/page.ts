import { grouped, percent, type ProfileResult, wordShares } from '@portent/domain';
import { bullets, figures, html, page, type PageContext, section, table } from '@portent/report';
import { placesSections } from './places-section.ts';
import { rolesOf, wordStations, wordValues } from './wording.ts';

export function profileReport(
  { kind, rows, columns, firstTime, lastTime, locatedShare, skipped, posts, roles, stations }: ProfileResult,
  context: PageContext,
): string {
  return page(
    'What the data holds',
    `Read as ${kind}${firstTime ? `, from ${firstTime} to ${lastTime}` : ''}.`,
    context,
    html`
      ${figures([grouped(rows), 'rows'], [grouped(skipped.reduce((sum, { count }) => sum + count, 0)), 'skipped'], [locatedShare === null ? '-' : percent(locatedShare, 1), 'located'])}
      ${stations && section('Stations', '', bullets(wordStations(stations)))}
      ${
        columns.length > 0 &&
        section(
          'Columns',
          '',
          table(columns, [
            { heading: 'Name', cell: ({ name }) => name },
            { heading: 'Taken for', cell: (column) => rolesOf(column, roles) },
            { heading: 'Missing', isNumber: true, cell: ({ missing }) => grouped(missing) },
            { heading: 'Values', cell: wordValues },
          ]),
        )
      }
      ${
        posts &&
        section(
          'Posts',
          `${percent(posts.exactShare, 1)} have coordinates, ${percent(posts.placeOnlyShare, 1)} only a place, and ${percent(posts.unlocatedShare, 1)} neither.`,
          table(posts.groups, [
            {
              heading: 'Posts',
              cell: ({ period, located, posts: count }) =>
                `${period}, ${located ? 'located' : 'unlocated'}: ${grouped(count)}`,
            },
            { heading: 'Hashtags', cell: ({ hashtags }) => wordShares(hashtags) },
            { heading: 'Domains', cell: ({ domains }) => wordShares(domains) },
          ]),
        )
      }
      ${posts && placesSections(posts, context)}
    `,
  );
}
