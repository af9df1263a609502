// The routines that raise and resolve alerts: from forecasts, from other services' messages, and when a feed goes quiet.
import {
  checkId,
  type Condition,
  formatDuration,
  formatInstant,
  idIn,
  isId,
  type LiveOutlook,
  PortentError,
  type ConditionMessage,
} from '@portent/domain';
import {
  digest,
  eventSubject,
  pause,
  readOrSkip,
  readVersioned,
  STREAMS,
  workOn,
} from '@portent/runtime/service';
import type { ConditionUpdate } from '../alerts/alert-state.ts';
import { forecastUpdates } from '../alerts/forecast-conditions.ts';
import { onsetUpdates } from '../alerts/onset-conditions.ts';
import { AlertStore } from './alert-store.ts';
import type { NotifierContext } from './options.ts';
import { silencesIn } from './subscriptions.ts';

export const CONDITIONS_CONSUMER = 'notifier';
const SWEEP_MS = 1000;

function readConditionMessage(bytes: Uint8Array): {
  source: string;
  position: number[];
  updates: ConditionUpdate[];
} {
  const { feed, key, sequence, time, finding: condition } = readVersioned<ConditionMessage>(bytes);
  const source = `${checkId(key, 'key')}-${checkId(feed, 'feed')}`;
  if (!Number.isFinite(sequence + Date.parse(time)) || (condition && condition.feed !== feed))
    throw new PortentError('input', 'A message about a condition is incomplete.');
  return {
    source,
    position: [sequence],
    updates: [
      condition ? { key, time, condition, id: digest(source, sequence) } : { key, time, condition: null },
    ],
  };
}

/** Applies each forecast and each `ConditionMessage` to the alerts of its source, in the order of the stream. */
export function alertOnConditions(context: NotifierContext): Promise<void> {
  const thresholds = context.options;
  const alerts = new AlertStore(context);
  return workOn(context, {
    stream: STREAMS.findings,
    consumer: CONDITIONS_CONSUMER,
    async work(message) {
      const read = readOrSkip(context, message, () => {
        if (message.subject.startsWith('portent.findings.')) return readConditionMessage(message.data);
        const outlook = readVersioned<LiveOutlook>(message.data);
        const position = [Date.parse(outlook.at), outlook.part];
        if (!position.every(Number.isFinite)) throw new PortentError('input', 'A forecast has no tick.');
        const source = `forecasts-${checkId(outlook.feed, 'feed')}`;
        const idOf = (key: string): string => digest(source, key, outlook.at);
        return {
          source,
          position,
          updates: [
            ...onsetUpdates(outlook, thresholds, idOf),
            ...forecastUpdates(outlook, thresholds, idOf),
          ],
        };
      });
      if (read) await alerts.apply(read.source, read.position, () => read);
    },
  });
}

/** Fires a no-data alert if the feed has had no readings for --no-data-after, and resolves it otherwise. */
async function checkFeed(context: NotifierContext, alerts: AlertStore, feed: string): Promise<void> {
  const { noDataAfter } = context.options;
  const last = await context.broker.last(STREAMS.events, eventSubject('readings', feed));
  if (!last) return;
  const lastMs = last.time.getTime();
  const isQuiet = Date.now() - lastMs >= noDataAfter.ms;
  const condition: Condition = {
    kind: 'no-data',
    severity: 'critical',
    feed,
    district: null,
    place: null,
    topic: null,
    title: `Feed ${feed}: no data for ${formatDuration(noDataAfter.ms)}`,
    because: [`its last readings came at ${formatInstant(lastMs)}`],
    values: {},
  };
  const update: ConditionUpdate = isQuiet
    ? {
        key: 'quiet',
        time: formatInstant(lastMs + noDataAfter.ms),
        condition,
        id: digest('quiet', feed, lastMs),
      }
    : { key: 'quiet', time: formatInstant(lastMs), condition: null };
  await alerts.apply(`quiet-${feed}`, [lastMs, Number(isQuiet)], () => ({ updates: [update] }));
}

/** Each second, looks for quiet feeds, deletes the silences that have ended, and publishes overdue notices. */
export async function runPeriodicChecks(context: NotifierContext): Promise<void> {
  const { broker, signal } = context;
  const alerts = new AlertStore(context);
  while (await pause(SWEEP_MS, signal)) {
    const feeds = (await broker.subjects(STREAMS.events, eventSubject('readings', '*'))).map(
      (subject) => subject.split('.')[3],
    );
    for (const feed of feeds.filter(isId)) await checkFeed(context, alerts, feed);
    for (const { name, endTime } of await silencesIn(broker).all()) {
      if (Date.parse(endTime) <= Date.now()) await silencesIn(broker).delete(idIn(name, 'silences'));
    }
    await alerts.sweep();
  }
}
