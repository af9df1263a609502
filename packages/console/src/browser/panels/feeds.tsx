import { compareText, formatLocal, grouped, QUEUE_MODEL } from '@portent/domain';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { withLocalTimes, zoneOf } from '../clock.ts';
import type { Feed } from '../data/api.ts';
import { Rows, Tag } from '../parts.tsx';

const SOURCE_WORDS = { gbfs: 'Polled from GBFS', open311: 'Polled from Open311', pushed: 'Sent to Portent' };

export function isAiling({ state }: Feed): boolean {
  return state === 'failing' || state === 'stale';
}

interface FeedListProps {
  feeds: Feed[];
  current?: string;
  choose: (id: string) => void;
}

/** Those that need attention come first. */
export function FeedList({ feeds, current, choose }: FeedListProps): VNode {
  const [search, setSearch] = useState('');
  const found = feeds
    .filter(({ id, title, state }) =>
      `${id} ${title ?? ''} ${state}`.toLowerCase().includes(search.trim().toLowerCase()),
    )
    .sort((a, b) => Number(isAiling(b)) - Number(isAiling(a)) || compareText(a.id, b.id));
  return (
    <>
      <div class="lead">
        <h2>
          All feeds <span class="count">{grouped(found.length)}</span>
        </h2>
        <input
          type="search"
          placeholder="Name or state"
          aria-label="Find a feed by its name or state"
          value={search}
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
      </div>
      <Rows items={found} label="Feeds">
        {({ id, title, state, detail, timezone }) => (
          <li key={id}>
            <button
              type="button"
              class={`row tone-${state}`}
              aria-current={id === current}
              onClick={() => choose(id)}
            >
              <span class="what">
                <b>{title ? `${title} (${id})` : id}</b> <small>{withLocalTimes(detail, timezone)}</small>
              </span>
              <Tag tone={state}>{state}</Tag>
            </button>
          </li>
        )}
      </Rows>
    </>
  );
}

export function FeedsPanel({ feed, feeds, choose }: { feed: Feed } & FeedListProps): VNode {
  const zone = zoneOf(feed.timezone).name;
  const local = (instant: string | null): string => (instant ? formatLocal(instant, zone) : 'none yet');
  const facts: [string, string | null | false][] = [
    ['Source', SOURCE_WORDS[feed.source]],
    ['Newest data', local(feed.lastReading)],
    ['Last good poll', feed.source !== 'pushed' && local(feed.lastSuccess)],
    ['Time zone', zone],
    ['Stations', feed.kind === 'readings' && grouped(feed.stations)],
    ['Forecast by', feed.model === QUEUE_MODEL ? "The stations' rates of pick-ups and returns" : feed.model],
    ['Training', feed.training && withLocalTimes(feed.training, feed.timezone)],
  ];
  return (
    <>
      <div class="lead">
        <h2>{feed.title ?? feed.id}</h2>
        <Tag tone={feed.state}>{feed.state}</Tag>
      </div>
      <div class="prose">
        <p>{withLocalTimes(feed.detail, feed.timezone)}</p>
        <dl class="facts">
          {facts.flatMap(([term, value]) =>
            value ? [<dt key={term}>{term}</dt>, <dd key={`${term} is`}>{value}</dd>] : [],
          )}
        </dl>
      </div>
      {feeds.length > 1 && <FeedList feeds={feeds} current={feed.id} choose={choose} />}
    </>
  );
}
