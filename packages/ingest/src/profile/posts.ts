// The study of located posts (Venturini, 2018, section 4.1), on JSON lines as Twitter's API 1.1 and 2 give them.
import { commonest, formatInstant, type PostBoxes, type ProfileResult } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { field, jsonLines } from '../files/json.ts';
import type { Source } from '../files/source.ts';
import type { Ledger } from '../ledger.ts';
import { parseTime } from '../table/time-text.ts';
import { PostPlaces } from './post-places.ts';

const SHOWN = 10;

function listed(post: unknown, entity: string, ...names: string[]): string[] {
  const entries = field(field(post, 'entities'), entity);
  return (Array.isArray(entries) ? entries : []).flatMap(
    (entry) => names.map((name) => field(entry, name)).find((value) => typeof value === 'string') ?? [],
  );
}

function precisionOf(post: unknown): 'exact' | 'place' | 'none' {
  const point = [field(post, 'coordinates'), field(field(post, 'geo'), 'coordinates')]
    .map((each) => field(each, 'coordinates') ?? each)
    .find(Array.isArray);
  if (point?.some((degrees) => typeof degrees === 'number' && degrees !== 0)) return 'exact';
  return (field(post, 'place') ?? field(field(post, 'geo'), 'place_id')) ? 'place' : 'none';
}

export async function profilePosts(
  sources: Source[],
  decoding: Decoding,
  splitMs: number | undefined,
  ledger: Ledger,
): Promise<Pick<ProfileResult, 'firstTime' | 'lastTime' | 'locatedShare' | 'posts'> & { boxes: PostBoxes }> {
  const groups = (splitMs === undefined ? ['all'] : ['before', 'after']).flatMap((period) =>
    [true, false].map((located) => ({
      period,
      located,
      posts: 0,
      hashtags: new Map<string, number>(),
      domains: new Map<string, number>(),
    })),
  );
  const totals = { exact: 0, place: 0, none: 0 };
  const places = new PostPlaces();
  let firstMs = Infinity;
  let lastMs = -Infinity;
  const add = (post: unknown, line: unknown, timeMs: number): void => {
    const precision = precisionOf(post);
    const group = groups[(timeMs >= (splitMs ?? Infinity) ? 2 : 0) + Number(precision === 'none')];
    totals[precision]++;
    group.posts++;
    if (precision !== 'none') places.add(post, line);
    [firstMs, lastMs] = [Math.min(firstMs, timeMs), Math.max(lastMs, timeMs)];
    const hosts = listed(post, 'urls', 'expanded_url', 'url')
      .filter((url) => URL.canParse(url))
      .map((url) => new URL(url).hostname.replace(/^www\./, ''));
    for (const [counts, values] of [
      [group.hashtags, listed(post, 'hashtags', 'text', 'tag')],
      [group.domains, hosts],
    ] as const) {
      for (const value of new Set(values.map((text) => text.toLowerCase())))
        counts.set(value, (counts.get(value) ?? 0) + 1);
    }
  };
  for (const source of sources) {
    for await (const lines of jsonLines(source, decoding)) {
      for (const { line, value } of lines) {
        const post = field(value, 'data') ?? value;
        const created = field(post, 'created_at');
        const timeMs = typeof created === 'string' ? parseTime(created, 'mdy').ms : NaN;
        ledger.rows++;
        if (!Number.isNaN(timeMs)) add(post, value, timeMs);
        else
          ledger.reject(
            post === undefined ? 'the line is not JSON' : 'it has no created_at',
            () => `${source.name}, line ${line}`,
          );
      }
    }
  }
  ledger.check();
  const all = totals.exact + totals.place + totals.none;
  return {
    firstTime: formatInstant(firstMs),
    lastTime: formatInstant(lastMs),
    locatedShare: (totals.exact + totals.place) / all,
    posts: {
      exactShare: totals.exact / all,
      placeOnlyShare: totals.place / all,
      unlocatedShare: totals.none / all,
      groups: groups.map((group) => ({
        ...group,
        hashtags: commonest(group.hashtags, group.posts, SHOWN),
        domains: commonest(group.domains, group.posts, SHOWN),
      })),
      places: places.commonest(),
      areas: [],
    },
    boxes: places.boxes(),
  };
}
