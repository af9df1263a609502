import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { Feed } from './data/api.ts';
import type { Events } from './data/use-events.ts';
import { Tag } from './parts.tsx';
import { Settings } from './settings-context.ts';

const CONNECTION_WORDS = { connecting: 'Connecting', open: 'Connected', lost: 'Not connected' };

interface HeaderProps {
  feed: Feed | undefined;
  feeds: Feed[];
  connection: Events['connection'];
  chooseFeed: (id: string) => void;
}

export function Header({ feed, feeds, connection, chooseFeed }: HeaderProps): VNode {
  const { mayWrite } = useContext(Settings);
  const hasMenu = feed && feeds.length > 1;
  return (
    <header class="top">
      <span class="brand">Portent</span>
      <h1 class={hasMenu ? 'unseen' : undefined}>{feed ? (feed.title ?? feed.id) : 'Console'}</h1>
      {hasMenu && (
        <select
          aria-label="Feed"
          value={feed.id}
          onChange={({ currentTarget }) => chooseFeed(currentTarget.value)}
        >
          {feeds.map(({ id, title }) => (
            <option key={id} value={id}>
              {title ? `${title} (${id})` : id}
            </option>
          ))}
        </select>
      )}
      <span class="signs">
        {!mayWrite && <Tag tone="stopped">Read only</Tag>}
        {feed && <Tag tone={feed.state}>Feed {feed.state}</Tag>}
        <Tag tone={connection}>{CONNECTION_WORDS[connection]}</Tag>
      </span>
    </header>
  );
}
