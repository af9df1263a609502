import type { VNode } from 'preact';
import { useContext, useEffect } from 'preact/hooks';
import { type Feed, feedPath, UNREACHABLE } from './data/api.ts';
import { useAddress } from './data/use-address.ts';
import { useEvents } from './data/use-events.ts';
import { useResource } from './data/use-resource.ts';
import { FeedView } from './feed-view.tsx';
import { Header } from './header.tsx';
import { FeedList } from './panels/feeds.tsx';
import { Empty, Pending } from './parts.tsx';
import { Settings } from './settings-context.ts';

/** A feed's health changes without an event. Listing hundreds of feeds costs more than asking for one. */
const FEED_POLL_MS = 10_000;
const LIST_POLL_MS = 30_000;
const FIRST_FEED_POLL_MS = 3000;

function NoFeeds(): VNode {
  return (
    <Empty title="No feed yet">
      <p>Portent is running, and has nothing to watch. Start it with a bike-share system's GBFS address:</p>
      <pre>portent serve --gbfs city=https://…/gbfs.json</pre>
      <p>Or send it readings that you have:</p>
      <pre>portent replay city readings.csv</pre>
      <p>
        Forecasts begin with the first readings, and this page will show them. To see a simulated city first,
        run <code>portent demo --live</code>.
      </p>
    </Empty>
  );
}

export function App(): VNode {
  const { banner } = useContext(Settings);
  const [address, navigate] = useAddress();
  const list = useResource<{ feeds: Feed[] }>('v1/feeds', { everyMs: LIST_POLL_MS });
  const listed = list.value?.feeds;
  const listedFeed = listed?.find(({ id }) => id === address.feed);
  const events = useEvents(listedFeed?.id);
  const own = useResource<Feed>(listedFeed && feedPath(listedFeed.id), {
    version: events.forecasts,
    everyMs: FEED_POLL_MS,
  });
  const feed = own.value ?? listedFeed;
  const feeds = listed?.map((other) => (other.id === feed?.id ? feed : other)) ?? [];

  useEffect(() => {
    const first = listed?.find(({ state }) => state === 'live') ?? listed?.[0];
    if (first && address.feed === undefined) navigate({ feed: first.id });
  }, [listed, address.feed]);
  useEffect(() => {
    if (feed) return;
    const poll = setInterval(list.refresh, FIRST_FEED_POLL_MS);
    return () => clearInterval(poll);
  }, [feed === undefined]);
  useEffect(() => {
    document.title = feed ? `${feed.title ?? feed.id} · Portent` : 'Portent';
  }, [feed?.id, feed?.title]);

  const chooseFeed = (id: string): void => navigate({ feed: id, station: undefined });
  const content = (): VNode | null => {
    if (feed) return <FeedView key={feed.id} {...{ feed, feeds, events, address, navigate }} />;
    if (!listed) return <Pending resource={list} what="the feeds" />;
    if (listed.length === 0) return <NoFeeds />;
    if (address.feed === undefined) return null;
    return (
      <div class="card alone">
        <Empty title={`There is no feed named ${address.feed}`}>Choose one of these.</Empty>
        <FeedList feeds={feeds} choose={chooseFeed} />
      </div>
    );
  };
  // A connection that died in silence shows only when a request goes unanswered.
  const connection = own.error?.status === UNREACHABLE ? 'lost' : events.connection;
  return (
    <div class="app">
      <Header {...{ feed, feeds, connection, chooseFeed }} />
      <div role="alert">
        {connection === 'lost' && (
          <p class="banner tone-critical">
            <b>The connection is lost.</b> What you see may be out of date. The console keeps trying.
          </p>
        )}
      </div>
      {banner && <p class="banner tone-info">{banner}</p>}
      <main>{content()}</main>
    </div>
  );
}
