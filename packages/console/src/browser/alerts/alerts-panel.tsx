import type { ListedAlert } from '@portent/domain';
import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { zoneOf } from '../clock.ts';
import { callNotifier, type Feed, listSilences } from '../data/api.ts';
import { type Resource, useResource } from '../data/use-resource.ts';
import { Empty, Fold, Pending, Rows } from '../parts.tsx';
import { Settings } from '../settings-context.ts';
import { AlertRow, type Change } from './alert-row.tsx';
import { byUrgency, leads } from './order.ts';
import { Silences } from './silences.tsx';
import { useReaderName } from './use-reader-name.ts';

const SILENCES_POLL_MS = 15_000;
const MAX_NAME_LENGTH = 100;

interface AlertsPanelProps {
  feed: Feed;
  alerts: Resource<{ alerts: ListedAlert[] }>;
  /** Shows a station. Only a feed of readings has any. */
  select?: (station: string) => void;
}

export function AlertsPanel({ feed, alerts, select }: AlertsPanelProps): VNode {
  const { mayWrite } = useContext(Settings);
  const silences = useResource('silences', { load: listSilences, everyMs: SILENCES_POLL_MS });
  const [reader, setReader] = useReaderName();
  const [outcome, setOutcome] = useState({ text: '', hasFailed: false });
  if (!alerts.value) return <Pending resource={alerts} what="the alerts" />;

  const change: Change = async (method, message, done) => {
    try {
      await callNotifier(method, message);
      setOutcome({ text: done, hasFailed: false });
    } catch (error) {
      setOutcome({ text: `That did not work. ${(error as Error).message}`, hasFailed: true });
    }
    alerts.refresh();
    silences.refresh();
  };
  const zone = zoneOf(feed.timezone);
  const now = feed.lastReading ?? new Date().toISOString();
  const list = (label: string, items: ListedAlert[]): VNode => (
    <Rows items={items} label={label}>
      {(alert) => <AlertRow key={alert.id} {...{ alert, now, zone, reader, change, select }} />}
    </Rows>
  );
  const sorted = alerts.value.alerts.toSorted(byUrgency);
  const first = sorted.filter(leads);
  const others = sorted.filter((alert) => !leads(alert));
  return (
    <>
      <div class="lead">
        <h2>{select ? 'Early warnings' : 'Firing now'}</h2>
        {mayWrite && (
          <input
            placeholder="Your name"
            aria-label="Your name, for acknowledgements"
            maxLength={MAX_NAME_LENGTH}
            value={reader}
            onInput={({ currentTarget }) => setReader(currentTarget.value)}
          />
        )}
      </div>
      {!mayWrite && (
        <p class="note">
          Your token may only read. To acknowledge or silence alerts, sign in with a <code>write</code> token.
        </p>
      )}
      {first.length === 0 && (
        <Empty title={select ? 'No early warnings' : 'No alerts'}>
          <p class="muted">
            {select
              ? 'One appears when a station that is fine now is likely to be empty or full soon.'
              : 'Alerts appear here as they fire.'}
          </p>
        </Empty>
      )}
      {list('Alerts', first)}
      {(select ?? others.length > 0) && (
        <Fold title="Other alerts" count={others.length}>
          {list('Other alerts', others)}
        </Fold>
      )}
      <Silences {...{ silences, zone, change }} feed={feed.id} />
      <div role="status" class={outcome.hasFailed ? 'failure banner tone-critical' : 'unseen'}>
        {outcome.text}{' '}
        {outcome.hasFailed && (
          <button type="button" onClick={() => setOutcome({ text: '', hasFailed: false })}>
            Dismiss
          </button>
        )}
      </div>
    </>
  );
}
