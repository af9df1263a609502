import * as Plot from '@observablehq/plot';
import {
  counted,
  grouped,
  type HotspotCell,
  type HotspotsResult,
  percent,
  type PeriodSeries,
  type PeriodsResult,
  type ProfileResult,
  wordShares,
} from '@portent/domain';
import { chart } from './chart.ts';
import { html, type Markup } from './html.ts';
import { map } from './map.ts';
import {
  bullets,
  figures,
  legend,
  page,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from './page.ts';
import { COLOURS } from './style.ts';

const [MAX_SERIES, MAX_CELLS] = [24, 2500];
const HEAT = ['#fed98e', '#fe9929', '#d95f0e', '#993404', '#4d1a02'];

function periodogram({ type, events, peaks, periodsDays, powers }: PeriodSeries): Markup {
  return section(
    type,
    `${counted(events, 'event')}.`,
    chart(`Periodogram of ${type}`, {
      height: 220,
      marginBottom: 40,
      x: { type: 'log', label: 'Period in days', tickFormat: '~g' },
      y: { label: 'Power', grid: true, zero: true },
      marks: [
        Plot.line(
          periodsDays.map((days, at) => [days, powers[at]]),
          { stroke: COLOURS.blue },
        ),
        Plot.dot(peaks, { x: 'periodDays', y: 'power', fill: COLOURS.vermilion, r: 4 }),
      ],
    }),
    bullets(
      peaks.length > 0
        ? peaks
            .slice(0, 5)
            .map(({ periodDays, description }) => `${periodDays.toPrecision(3)} days: ${description}`)
        : ['No rhythm beyond chance.'],
    ),
  );
}

export function periodsReport({ bins, series }: PeriodsResult, context: PageContext): string {
  const shown = series.toSorted((a, b) => b.events - a.events).slice(0, MAX_SERIES);
  return page(
    'Rhythms',
    `The ${shown.length} commonest of ${counted(series.length, 'type')}, over ${counted(bins, 'bin')}.`,
    context,
    sideBySide(shown.map(periodogram)),
  );
}

export function hotspotsReport({ events, cells }: HotspotsResult, context: PageContext): string {
  const groups = [...new Set(cells.map(({ group }) => group))].map((group) =>
    cells.filter((cell) => cell.group === group).slice(0, MAX_CELLS),
  );
  const most = Math.max(...groups.map(([{ density }]) => density));
  const bounds = HEAT.map((_, step) => most / 2 ** (HEAT.length - 1 - step));
  // A few far-off cells would shrink the city to a dot.
  const middle = (['lat', 'lon'] as const).map((axis) =>
    groups
      .flat()
      .map((cell) => cell[axis])
      .sort((a, b) => a - b),
  );
  const frame = [0.01, 0.99].map((share) => ({
    lat: middle[0][Math.floor(share * middle[0].length)],
    lon: middle[1][Math.floor(share * middle[1].length)],
  }));
  const maps = groups.map((own) =>
    section(
      own[0].group,
      `Its ${counted(own.length, 'densest cell')}.`,
      map(`Density: ${own[0].group}`, frame, (plane) => [
        Plot.dot(own.toReversed(), {
          ...plane,
          symbol: 'square',
          r: 2.5,
          clip: true,
          fill: ({ density }: HotspotCell) => HEAT[bounds.findIndex((bound) => density <= bound)],
        }),
      ]),
    ),
  );
  return page(
    'Hotspots',
    `${counted(events, 'event')}.`,
    context,
    html`${legend(...HEAT.map((colour, step) => swatch(colour, `to ${Number(bounds[step].toPrecision(2))} per km²`, '■')))}${sideBySide(maps)}`,
  );
}

export function profileReport(
  { kind, rows, columns, firstTime, lastTime, locatedShare, skipped, posts }: ProfileResult,
  context: PageContext,
): string {
  return page(
    'What the data holds',
    `Read as ${kind}${firstTime ? `, from ${firstTime} to ${lastTime}` : ''}.`,
    context,
    html`
      ${figures([grouped(rows), 'rows'], [grouped(skipped.reduce((sum, { count }) => sum + count, 0)), 'skipped'], [locatedShare === null ? '-' : percent(locatedShare, 1), 'located'])}
      ${
        columns.length > 0 &&
        section(
          'Columns',
          '',
          table(columns, [
            { heading: 'Name', cell: ({ name }) => name },
            { heading: 'Missing', isNumber: true, cell: ({ missing }) => grouped(missing) },
            {
              heading: 'Values',
              cell: ({ distinct, min, max }) =>
                distinct === null
                  ? `numbers from ${min ?? '-'} to ${max ?? '-'}`
                  : counted(distinct, 'distinct text'),
            },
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
    `,
  );
}
