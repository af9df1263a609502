import { type Alert, PortentError } from '@portent/domain';
import { type Context, subjectToken } from '@portent/runtime/service';
import { matches } from '../alerts/filter.ts';
import { Subscriptions } from './subscriptions.ts';

/** Tells that an alert has fired or resolved, as a CloudEvent in structured mode. */
export interface Notice {
  specversion: '1.0';
  id: string;
  source: string;
  type: string;
  subject?: string;
  time: string;
  datacontenttype: string;
  data: Alert;
}

const CLOUD_EVENT_TYPE = 'application/cloudevents+json';

export function noticeOf(alert: Alert): Notice {
  return {
    specversion: '1.0',
    id: `${alert.id}-${alert.status}`,
    source: `/portent/feeds/${alert.feed}`,
    type: `portent.alert.${alert.status}.v1`,
    subject: alert.place ?? undefined,
    time: alert.endTime ?? alert.startTime,
    datacontenttype: 'application/json',
    data: alert,
  };
}

export function readNotice(bytes: Uint8Array): Notice {
  const notice = JSON.parse(new TextDecoder().decode(bytes)) as Notice;
  if (typeof notice.id !== 'string' || typeof notice.data?.title !== 'string')
    throw new PortentError('input', 'The message is not a notice.');
  return notice;
}

function alertSubject({ kind, severity, feed, district, place, topic }: Alert): string {
  return ['portent.alerts', kind, severity, ...[feed, district, place, topic].map(subjectToken)].join('.');
}

/** Publishes each notice on its subject and to the inbox of every subscription that wants it. Safe to repeat. */
export async function publishNotices({ broker, count }: Context, alerts: Alert[]): Promise<void> {
  const subscriptions = await new Subscriptions(broker).records.all();
  // The two notices of one alert must keep their order. Any others may go at once.
  const firing = new Set(alerts.filter(({ status }) => status === 'firing').map(({ id }) => id));
  const isLater = ({ id, status }: Alert): boolean => status === 'resolved' && firing.has(id);
  for (const wave of [alerts.filter((alert) => !isLater(alert)), alerts.filter(isLater)]) {
    const publications = wave.flatMap((alert) => {
      const notice = noticeOf(alert);
      const text = JSON.stringify(notice);
      count('notices', alert.status);
      const inboxes = subscriptions.filter(({ filter }) => matches(filter, alert));
      return [
        broker.publish(alertSubject(alert), text, notice.id, CLOUD_EVENT_TYPE),
        ...inboxes.map(({ inbox }) =>
          broker.publish(inbox.subject, text, `${inbox.consumer}/${notice.id}`, CLOUD_EVENT_TYPE),
        ),
      ];
    });
    await Promise.all(publications);
  }
}
