import { aboutToTurn, HOUR_MS, type ListedAlert, type VanPlan } from '@portent/domain';
import { planMapData, riskMapData } from '@portent/report/stations';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { wordWait, zoneOf } from '../clock.ts';
import { type Feed, type FeedOutlook, feedPath, NOT_FOUND, UNREACHABLE } from '../data/api.ts';
import type { Address, Navigate } from '../data/use-address.ts';
import { useResource } from '../data/use-resource.ts';
import { ScorePanel } from '../panels/score.tsx';
import { VansPanel } from '../panels/vans.tsx';
import { Empty, Pending } from '../parts.tsx';
import { type Tab, Tabs } from '../tabs.tsx';
import { adviser } from './advice.ts';
import { Figures } from './figures.tsx';
import { LiveMap } from './live-map.tsx';
import { NoForecasts } from './no-forecasts.tsx';
import { StationDetail } from './station-detail.tsx';
import { TurningPanel } from './turning.tsx';

/** A plan is work for the classifier, and one that changed by the second could not be read. */
const PLAN_REST_MS = 15_000;

interface StationsViewProps {
  feed: Feed;
  firing: ListedAlert[];
  /** Changes when there are new forecasts. */
  version: number;
  address: Address;
  navigate: Navigate;
  alertsTab: Tab;
  feedsTab: Tab;
}

export function StationsView({
  feed,
  firing,
  version,
  address,
  navigate,
  alertsTab,
  feedsTab,
}: StationsViewProps): VNode {
  const hasReadings = feed.lastReading !== null || feed.model !== null;
  const forecasts = useResource<FeedOutlook>(hasReadings ? feedPath(feed.id, 'forecasts') : undefined, {
    version,
  });
  const outlook = forecasts.value;
  const zone = zoneOf(outlook?.timezone ?? feed.timezone);
  const showsVans = address.view === 'vans';

  const [planQuery, setPlanQuery] = useState('');
  const planning = { version: outlook?.at, restMs: PLAN_REST_MS };
  const usualPlan = useResource<VanPlan>(outlook && feedPath(feed.id, 'plan'), planning);
  const ownPlan = useResource<VanPlan>(
    showsVans && planQuery ? feedPath(feed.id, 'plan') + planQuery : undefined,
    planning,
  );
  const plan = planQuery ? ownPlan : usualPlan;

  const turning = useMemo(() => aboutToTurn(outlook?.forecasts ?? []), [outlook]);
  const advise = useMemo(() => adviser(firing, usualPlan.value), [firing, usualPlan.value]);
  const riskMap = useMemo(() => outlook && riskMapData({ ...outlook, timezone: zone.name }), [outlook, zone]);
  const planMap = useMemo(() => plan.value && planMapData(plan.value), [plan.value]);
  const choose = (view: string): void => navigate({ view });

  if (!outlook) {
    const isWaiting = !hasReadings || forecasts.error?.status === NOT_FOUND;
    return (
      <div class="city">
        <div class="card">
          {isWaiting ? <NoForecasts feed={feed} /> : <Pending resource={forecasts} what="the forecasts" />}
        </div>
        <Tabs tabs={[feedsTab, alertsTab]} chosen={address.view} choose={choose} />
      </div>
    );
  }

  const selected = address.station;
  const select = (station: string | undefined): void => navigate({ station });
  // Until the reader chooses, a screen on the wall follows the station that is next to turn.
  const shown = selected ?? (turning[0] ?? outlook.forecasts[0])?.station;
  const mapData = (showsVans && planMap) || riskMap;
  const tabs: Tab[] = [
    {
      id: 'stations',
      label: 'Stations',
      content: () => <TurningPanel {...{ outlook, turning, zone, advise, selected, select }} />,
    },
    alertsTab,
    {
      id: 'vans',
      label: 'Vans',
      content: () => <VansPanel {...{ plan, selected, select }} query={planQuery} setQuery={setPlanQuery} />,
    },
    { id: 'score', label: 'Score', content: () => <ScorePanel feed={feed} version={version} /> },
    feedsTab,
  ];
  const lagMs = Date.parse(feed.lastReading ?? outlook.at) - Date.parse(outlook.at);
  return (
    <>
      {lagMs > HOUR_MS && (
        <p class="banner tone-stale">
          <b>The forecasts are {wordWait(lagMs)} behind the readings.</b> The classifier is catching up, or is
          not running.
        </p>
      )}
      {forecasts.error && forecasts.error.status !== UNREACHABLE && (
        <p class="banner tone-stale">
          <b>Newer forecasts could not be loaded.</b> {forecasts.error.message}
        </p>
      )}
      <div class="stations">
        <Figures {...{ outlook, zone }} />
        <Tabs tabs={tabs} chosen={address.view} choose={choose} />
        <section class="card map" aria-label="Map">
          {mapData ? (
            <LiveMap data={mapData} highlighted={shown} selected={selected} select={select} />
          ) : (
            <Empty title="No station can be put on a map">
              <p>
                No station that has a forecast has coordinates. A GBFS feed gives them in{' '}
                <code>station_information</code>. For readings that you send yourself, add{' '}
                <code>--stations</code> to <code>portent replay</code>.
              </p>
            </Empty>
          )}
        </section>
        {shown !== undefined && (
          <StationDetail
            {...{ outlook, zone, advise }}
            feed={feed.id}
            station={shown}
            close={selected === undefined ? undefined : () => select(undefined)}
          />
        )}
      </div>
    </>
  );
}
