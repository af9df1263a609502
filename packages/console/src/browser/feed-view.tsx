import type { ListedAlert } from '@portent/domain';
import type { VNode } from 'preact';
import { AlertsPanel } from './alerts/alerts-panel.tsx';
import { isUnhandled, leads } from './alerts/order.ts';
import { withLocalTimes } from './clock.ts';
import type { Feed } from './data/api.ts';
import type { Address, Navigate } from './data/use-address.ts';
import type { Events } from './data/use-events.ts';
import { useResource } from './data/use-resource.ts';
import { CityDashboard } from './panels/city-dashboard.tsx';
import { FeedsPanel, isAiling } from './panels/feeds.tsx';
import { StationsView } from './stations/stations-view.tsx';
import { type Tab, Tabs } from './tabs.tsx';

/** Another reader's acknowledgement or silence sends no event. */
const ALERTS_POLL_MS = 10_000;

interface FeedViewProps {
  feed: Feed;
  feeds: Feed[];
  events: Events;
  address: Address;
  navigate: Navigate;
}

/** All that the console shows of one feed. */
export function FeedView({ feed, feeds, events, address, navigate }: FeedViewProps): VNode {
  const alerts = useResource<{ alerts: ListedAlert[] }>(`v1/alerts?feed=${encodeURIComponent(feed.id)}`, {
    version: `${events.notices} ${events.forecasts}`,
    everyMs: ALERTS_POLL_MS,
  });
  const firing = alerts.value?.alerts ?? [];
  const hasStations = feed.kind === 'readings';
  const alertsTab: Tab = {
    id: 'alerts',
    label: 'Alerts',
    count: firing.filter((alert) => leads(alert) && isUnhandled(alert)).length,
    content: () => (
      <AlertsPanel
        {...{ feed, alerts }}
        select={hasStations ? (station) => navigate({ station }) : undefined}
      />
    ),
  };
  const feedsTab: Tab = {
    id: 'feeds',
    label: 'Feeds',
    count: feeds.filter(isAiling).length,
    content: () => (
      <FeedsPanel {...{ feed, feeds }} choose={(id) => navigate({ feed: id, station: undefined })} />
    ),
  };
  return (
    <>
      {(isAiling(feed) || feed.state === 'stopped') && (
        <p class={`banner tone-${feed.state}`}>
          <b>This feed is {feed.state}.</b> {withLocalTimes(feed.detail, feed.timezone)}
        </p>
      )}
      {hasStations ? (
        <StationsView
          {...{ feed, firing, address, navigate, alertsTab, feedsTab }}
          version={events.forecasts}
        />
      ) : (
        <div class={feed.kind === 'reports' ? 'city' : 'alone'}>
          {feed.kind === 'reports' && <CityDashboard feed={feed} version={events.notices} />}
          <Tabs tabs={[alertsTab, feedsTab]} chosen={address.view} choose={(view) => navigate({ view })} />
        </div>
      )}
    </>
  );
}
