import { type Alert, PortentError } from '@portent/domain';
import { type Context, type JsMsg, subjectToken } from '@portent/runtime/service';
import { type DueNotice, isAmongRecipients, type NoticeType, type Subscriber } from '../alerts/audience.ts';
import { completeAlert } from '../alerts/stored-state.ts';
import { inboxSubject } from './subscriptions.ts';

/** Tells that an alert has fired, escalated or resolved, as a CloudEvent in structured mode. */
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

export const UPDATE_TYPE = 'portent.alert.updated.v1';

export function noticeId(type: NoticeType, { id, severity, status }: Alert): string {
  return type === 'updated' ? `${id}-updated-${severity}-${status}` : `${id}-${type}`;
}

export function noticeOf({ type, alert }: Pick<DueNotice, 'type' | 'alert'>): Notice {
  return {
    specversion: '1.0',
    id: noticeId(type, alert),
    source: `/portent/feeds/${alert.feed}`,
    type: `portent.alert.${type}.v1`,
    subject: alert.place ?? undefined,
    time: alert.endTime ?? alert.updateTime,
    datacontenttype: 'application/json',
    data: alert,
  };
}

export function readNotice(bytes: Uint8Array): Notice {
  const notice = JSON.parse(new TextDecoder().decode(bytes)) as Notice;
  if (typeof notice.id !== 'string' || typeof notice.data?.title !== 'string')
    throw new PortentError('input', 'The message is not a notice.');
  return { ...notice, data: completeAlert(notice.data) };
}

export function alertSubject({ kind, severity, feed, district, place, topic }: Alert): string {
  return ['portent.alerts', kind, severity, ...[feed, district, place, topic].map(subjectToken)].join('.');
}

/** The id of a message in an inbox ends in the version that the subscription had when it was told of the alert. */
function inboxMessageId(subscription: string, notice: Notice, version: number): string {
  return `${subscription}/${notice.id}${version > 0 ? `@${version}` : ''}`;
}

/** The version that a subscription had when it was told of the alert that a message in its inbox is about. */
export function versionWhenTold({ headers }: JsMsg): number {
  return Number(/@(\d+)$/.exec(headers?.get('Nats-Msg-Id') ?? '')?.[1] ?? 0);
}

/** Splits notices into rounds that hold at most one of each alert, since only those of one alert must keep their order. */
function inRounds(notices: DueNotice[]): DueNotice[][] {
  const rounds: DueNotice[][] = [];
  const counts = new Map<string, number>();
  for (const notice of notices) {
    const round = counts.get(notice.alert.id) ?? 0;
    counts.set(notice.alert.id, round + 1);
    rounds[round] ??= [];
    rounds[round].push(notice);
  }
  return rounds;
}

/** Publishes each notice on its subject, and to the inboxes of those recipients that still exist. Safe to repeat. */
export async function publishNotices(
  { broker, count }: Context,
  notices: DueNotice[],
  subscribers: Subscriber[],
): Promise<void> {
  const publicTypes = notices.filter(({ isPublic }) => isPublic).map(({ type }) => type);
  for (const type of new Set(publicTypes))
    count('notices', type, publicTypes.filter((each) => each === type).length);
  for (const round of inRounds(notices)) {
    const publications = round.flatMap((due) => {
      const notice = noticeOf(due);
      const text = JSON.stringify(notice);
      const destinations = subscribers
        .filter((subscriber) => isAmongRecipients(subscriber, due.recipients))
        .map(({ id }) => [inboxSubject(id), inboxMessageId(id, notice, due.recipients.get(id)!)]);
      if (due.isPublic) destinations.push([alertSubject(due.alert), notice.id]);
      return destinations.map(([subject, id]) => broker.publish(subject, text, id, CLOUD_EVENT_TYPE));
    });
    await Promise.all(publications);
  }
}
