import type { VNode } from 'preact';
import type { Feed } from '../data/api.ts';
import { Empty } from '../parts.tsx';

/** Says why a feed of readings has no forecasts, and what to do. */
export function NoForecasts({ feed }: { feed: Feed }): VNode {
  if (feed.lastReading !== null) {
    return (
      <Empty title="The first forecasts are on their way">
        <p>Readings have come, and forecasts follow within seconds. This page will show them.</p>
        <p>
          If they do not, check that a classifier is running. <code>portent serve classifier</code> starts
          one.
        </p>
      </Empty>
    );
  }
  if (feed.state === 'failing') {
    return (
      <Empty title="This feed has not been read yet">
        <p>
          Portent keeps trying. Check that the address given to <code>--gbfs</code> is that of the system's{' '}
          <code>gbfs.json</code>, that this server can reach it, and whether it needs a key.
        </p>
      </Empty>
    );
  }
  return (
    <Empty title="Waiting for the first readings">
      <p>Forecasts begin with the first readings, and this page will show them.</p>
    </Empty>
  );
}
