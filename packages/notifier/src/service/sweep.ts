// Looks after the alerts that no event would change: those whose feed, model or city has gone, and those with overdue
// notices. The states are in memory, so a sweep makes few requests however many feeds there are.
import {
  type Broker,
  type Context,
  deletionsIn,
  endedFeeds,
  feedIds,
  ModelStore,
  pause,
} from '@portent/runtime/service';
import type { AlertState } from '../alerts/alert-state.ts';
import { isFromModel } from '../alerts/endings.ts';
import { AlertStore, feedOf, hasOverdueNotices } from './alert-store.ts';
import { citiesIn, CITY_DELETED } from './cities.ts';
import { deleteEndedSilences, silenceTest } from './silences.ts';

type States = [source: string, state: AlertState][];

const SWEEP_MS = 1000;
/** It takes a request to ask whether a feed has stopped, so the feeds take turns. */
const FEEDS_PER_SWEEP = 30;

function idsOf(entries: AlertState['firing']): string[] {
  return entries.map(({ alert }) => alert.id);
}

/** The states of the sources that have been read since they last began. They are read before what they depend on. */
async function activeStates(alerts: AlertStore): Promise<States> {
  return [...(await alerts.states())].filter(([, { position }]) => position.length > 0);
}

async function endWithDeletedFeeds(broker: Broker, alerts: AlertStore, states: States): Promise<void> {
  const deletions = deletionsIn(broker);
  const deleted = new Set(await deletions.ids());
  for (const [source, state] of states) {
    const deletionMs = deleted.has(feedOf(source)) ? await deletions.get(feedOf(source)) : undefined;
    if (deletionMs !== undefined && deletionMs !== state.deletionMs)
      await alerts.noteDeletion(source, deletionMs);
  }
}

async function endWithEndedFeeds(
  broker: Broker,
  alerts: AlertStore,
  states: States,
  turn: number,
): Promise<void> {
  const feeds = [...new Set(states.map(([source]) => feedOf(source)))];
  const turns = Math.ceil(feeds.length / FEEDS_PER_SWEEP);
  const ended = await endedFeeds(
    broker,
    feeds.filter((_, index) => index % turns === turn % turns),
  );
  if (ended.size === 0) return;
  const listed = new Set(await feedIds(broker));
  for (const [source, { firing }] of states.filter(([source]) => ended.has(feedOf(source)))) {
    if (!listed.has(feedOf(source))) await alerts.restart(source, 'its feed is gone');
    else if (firing.length > 0) await alerts.end(source, idsOf(firing), 'its feed is no longer polled');
  }
}

async function endWithModelsAndCities(context: Context, alerts: AlertStore, states: States): Promise<void> {
  const models = new Set(await new ModelStore(context.broker).revisions.ids());
  const cities = new Set(await citiesIn(context).ids());
  for (const [source, { firing }] of states) {
    const feed = feedOf(source);
    const orphans = models.has(feed) ? [] : firing.filter(isFromModel);
    if (orphans.length > 0) await alerts.end(source, idsOf(orphans), 'its model was deleted');
    if (source === `kpi-${feed}` && !cities.has(feed)) await alerts.restart(source, CITY_DELETED);
  }
}

export async function sweepAlerts(context: Context): Promise<void> {
  const { broker, signal } = context;
  const alerts = new AlertStore(context);
  for (let turn = 0; await pause(SWEEP_MS, signal); turn++) {
    const states = await activeStates(alerts);
    if (states.length > 0) {
      await endWithDeletedFeeds(broker, alerts, states);
      await endWithEndedFeeds(broker, alerts, states, turn);
      await endWithModelsAndCities(context, alerts, states);
    }
    await deleteEndedSilences(broker);
    const isSilenced = await silenceTest(broker);
    for (const [source, state] of await alerts.states())
      if (hasOverdueNotices(state, isSilenced)) await alerts.publishOverdue(source);
  }
}
