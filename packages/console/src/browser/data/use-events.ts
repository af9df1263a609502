import { useEffect, useState } from 'preact/hooks';
import { urlOf } from './api.ts';

/** Each count grows when there is something new to ask for. All grow on connecting, since events may have been missed. */
export interface Events {
  connection: 'connecting' | 'open' | 'lost';
  forecasts: number;
  notices: number;
}

const RECONNECT_MS = 2000;
/** Notices come in hundreds at a time, and one drawing of the page does for all. */
const GATHER_MS = 100;

/** Follows a feed's events. A hidden tab lets go, since a browser has only six connections to one server. */
export function useEvents(feed: string | undefined): Events {
  const [events, setEvents] = useState<Events>({ connection: 'connecting', forecasts: 0, notices: 0 });

  useEffect(() => {
    let source: EventSource | undefined;
    let reconnection: ReturnType<typeof setTimeout> | undefined;
    const gathering = new Set<string>();
    const count = (name: 'forecasts' | 'notices'): void => {
      if (gathering.has(name)) return;
      gathering.add(name);
      setTimeout(() => {
        gathering.delete(name);
        setEvents((old) => ({ ...old, [name]: old[name] + 1 }));
      }, GATHER_MS);
    };
    const disconnect = (): void => {
      source?.close();
      clearTimeout(reconnection);
    };
    const connect = (): void => {
      disconnect();
      if (document.hidden) return;
      source = new EventSource(urlOf(feed ? `v1/events?feed=${encodeURIComponent(feed)}` : 'v1/events'));
      source.addEventListener('forecasts', () => count('forecasts'));
      source.addEventListener('notice', () => count('notices'));
      source.addEventListener('open', () =>
        setEvents((old) => ({ connection: 'open', forecasts: old.forecasts + 1, notices: old.notices + 1 })),
      );
      // A browser gives up for good on an error status, such as a proxy sends while the server restarts.
      source.addEventListener('error', () => {
        disconnect();
        setEvents((old) => ({ ...old, connection: 'lost' }));
        reconnection = setTimeout(connect, RECONNECT_MS);
      });
    };
    connect();
    document.addEventListener('visibilitychange', connect);
    addEventListener('online', connect);
    return () => {
      disconnect();
      document.removeEventListener('visibilitychange', connect);
      removeEventListener('online', connect);
    };
  }, [feed]);

  return events;
}
