import type { ListedAlert, TimeZone } from '@portent/domain';
import type { VNode } from 'preact';
import { useContext, useRef, useState } from 'preact/hooks';
import { timeOf, withLocalTimes } from '../clock.ts';
import { Tag } from '../parts.tsx';
import { Settings } from '../settings-context.ts';
import { isUnhandled } from './order.ts';

/** Calls a method of the notifier, and tells the reader `done`, or why it failed. */
export type Change = (method: string, message: object, done: string) => Promise<void>;

const SILENCE_HOURS = [1, 4, 24];

interface AlertRowProps {
  alert: ListedAlert;
  /** The feed's time. */
  now: string;
  zone: TimeZone;
  reader: string;
  change: Change;
  select?: (station: string) => void;
}

export function AlertRow({ alert, now, zone, reader, change, select }: AlertRowProps): VNode {
  const { mayWrite } = useContext(Settings);
  const [isChoosing, setChoosing] = useState(false);
  const silenceButton = useRef<HTMLButtonElement>(null);
  const { id, feed, place, severity, title, because, acknowledgeTime, acknowledgedBy, silenced } = alert;
  const station = select && place;
  const acknowledged = acknowledgedBy ? `Acknowledged by ${acknowledgedBy}` : 'Acknowledged';

  const acknowledge = (): void => {
    if (acknowledgeTime === null)
      void change('AcknowledgeAlert', { id, by: reader.trim() }, `Acknowledged: ${title}`);
  };
  const silence = (hours: number): void => {
    setChoosing(false);
    silenceButton.current!.focus();
    const filter = station ? { feed, places: [station] } : { feed, alertIds: [id] };
    void change(
      'CreateSilence',
      { filter, duration: `${hours * 3600}s`, comment: title },
      `Silenced: ${title}`,
    );
  };
  // A button that has done its work stays, marked as disabled, so that it keeps the focus.
  return (
    <li class={`alert tone-${severity}${isUnhandled(alert) ? '' : ' handled'}`}>
      {station ? (
        <button type="button" class="title" onClick={() => select(station)}>
          {title}
        </button>
      ) : (
        <b class="title">{title}</b>
      )}
      <small class="muted">{withLocalTimes(because.join('; '), zone.name)}</small>
      <div class="actions">
        <Tag tone={severity}>
          {severity} · since {timeOf(alert.startTime, now, zone)}
        </Tag>
        {mayWrite ? (
          <>
            <button type="button" aria-disabled={acknowledgeTime !== null} onClick={acknowledge}>
              {acknowledgeTime === null ? 'Acknowledge' : acknowledged}
            </button>
            <button
              type="button"
              ref={silenceButton}
              aria-disabled={silenced}
              aria-expanded={isChoosing}
              onClick={() => setChoosing(!isChoosing && !silenced)}
            >
              {silenced ? 'Silenced' : 'Silence'}
            </button>
          </>
        ) : (
          <small>
            {[acknowledgeTime && acknowledged, silenced && 'Silenced'].filter(Boolean).join(' · ')}
          </small>
        )}
      </div>
      {isChoosing && (
        <div class="actions">
          <small>Hold back this {station ? 'station' : 'alert'}'s notices for</small>
          {SILENCE_HOURS.map((hours) => (
            <button key={hours} type="button" onClick={() => silence(hours)}>
              {hours} h
            </button>
          ))}
        </div>
      )}
    </li>
  );
}
