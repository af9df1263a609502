import { DAY_MS, grouped, HOUR_MS, MINUTE_MS } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { ResponseOf } from '@portent/runtime/client';

type Feed = ResponseOf<'FeedService', 'GetFeed'>;

const CSV_FIELDS = [
  'id',
  'title',
  'source',
  'kind',
  'state',
  'detail',
  'timezone',
  'stations',
  'lastReading',
  'lastSuccess',
  'lagSeconds',
  'model',
  'training',
] as const;

const LAG_UNITS = [
  [DAY_MS, 'd'],
  [HOUR_MS, 'h'],
  [MINUTE_MS, 'm'],
] as const;

function wordLag(seconds: number | null): string {
  if (seconds === null) return '';
  const [sizeMs, unit] = LAG_UNITS.find(([size]) => 1000 * seconds >= 2 * size) ?? [1000, 's'];
  return `${Math.round((1000 * seconds) / sizeMs)}${unit}`;
}

const COLUMNS: TextColumn<Feed>[] = [
  { heading: 'Feed', cell: ({ id }) => id },
  {
    heading: 'Source',
    cell: ({ source, kind }) => (source === 'pushed' ? `pushed ${kind}` : String(source)),
  },
  { heading: 'State', cell: ({ state }) => String(state) },
  { heading: 'Stations', isNumber: true, cell: ({ stations }) => (stations > 0 ? grouped(stations) : '') },
  { heading: 'Zone', cell: ({ timezone }) => timezone ?? '' },
  { heading: 'Last reading', cell: ({ lastReading }) => lastReading?.replace(/\.\d+/, '') ?? '' },
  { heading: 'Lag', isNumber: true, cell: ({ lagSeconds }) => wordLag(lagSeconds) },
  { heading: 'Model', cell: ({ model }) => model ?? '' },
  { heading: 'System', cell: ({ title }) => title ?? '' },
];

/** Under the table stands what is wrong with a feed, or else how its training goes. */
function* lines(feeds: Feed[]): Generator<string> {
  if (feeds.length === 0) {
    yield 'No feeds. Poll one with portent serve --gbfs ID=URL, or send a file with portent replay.';
    return;
  }
  yield* textTable(feeds, COLUMNS);
  const notes = feeds.flatMap(({ id, state, detail, training }) => {
    const note = state === 'live' ? training : detail;
    return note ? [`${id}: ${note}`] : [];
  });
  if (notes.length > 0) yield* ['', ...notes];
}

export function feedViews(feeds: Feed[]): Views {
  return {
    json: () => ({ feeds }),
    table: () => lines(feeds),
    csv: () => [[...CSV_FIELDS], ...feeds.map((feed) => CSV_FIELDS.map((field) => feed[field]))],
  };
}
