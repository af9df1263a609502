// The routines that raise and resolve alerts from forecasts and from other services' messages.
import { checkId, idIn, type LiveOutlook, PortentError, type ConditionMessage } from '@portent/domain';
import { digest, pause, readOrSkip, readVersioned, STREAMS, workOn } from '@portent/runtime/service';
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

/** Each second, deletes the silences that have ended and publishes overdue notices. */
export async function runPeriodicChecks(context: NotifierContext): Promise<void> {
  const { broker, signal } = context;
  const alerts = new AlertStore(context);
  while (await pause(SWEEP_MS, signal)) {
    for (const { name, endTime } of await silencesIn(broker).all()) {
      if (Date.parse(endTime) <= Date.now()) await silencesIn(broker).delete(idIn(name, 'silences'));
    }
    await alerts.sweep();
  }
}
