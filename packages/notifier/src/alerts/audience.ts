// Decides who gets which notice of an alert. An alert remembers whom it has told, so that each of them gets one firing
// notice and one resolved notice, however the alert or their subscriptions change meanwhile.
import type { Alert, Severity } from '@portent/domain';
import { type AlertFilter, isInScope, matches } from './filter.ts';
import { isAboutReports } from './roles.ts';

/** A subscription, as far as the choice of notices goes. */
export interface Subscriber {
  id: string;
  filter: AlertFilter;
  /** The scope that its role gives to the alerts about a city's reports. */
  roleScope: string | null;
  /** Whether it wants to hear that an alert it knows of has escalated. */
  updates: boolean;
  /** Rises with each edit. It is 0 for a subscription of the first release that was never edited. */
  version: number;
  /** The version that it was created with. A deleted subscription of the same id had only lower ones. */
  firstVersion: number;
}

/** For each subscription's id, the version that it had when it was told that the alert fired. */
export type Recipients = ReadonlyMap<string, number>;

/** What has been said of a firing alert so far. */
export interface Audience {
  /** The severities on whose subjects it was published, in rising order. None while a silence holds it back. */
  severities: Severity[];
  recipients: Recipients;
}

export type NoticeType = 'firing' | 'updated' | 'resolved';

/** A notice with its destinations. */
export interface DueNotice {
  type: NoticeType;
  alert: Alert;
  /** Whether it goes on the subject of the alert's severity, as well as to the inboxes of the recipients. */
  isPublic: boolean;
  recipients: Recipients;
}

export const NOBODY: Recipients = new Map();
export const NO_AUDIENCE: Audience = { severities: [], recipients: NOBODY };

/** Whoever subscribed to every kind before there were onset alerts did not ask for them. */
export function wants({ filter, roleScope, version }: Subscriber, alert: Alert): boolean {
  if (isAboutReports(alert) && !isInScope(alert, roleScope)) return false;
  return (alert.kind !== 'onset' || version > 0) && matches(filter, alert);
}

export function isAmongRecipients({ id, firstVersion }: Subscriber, recipients: Recipients): boolean {
  return (recipients.get(id) ?? -1) >= firstVersion;
}

export function recipientsOf(subscribers: Subscriber[]): Recipients {
  return new Map(subscribers.map(({ id, version }) => [id, version]));
}

/** The notices of an alert that has fired or escalated, and its audience after them. */
export function announce(
  alert: Alert,
  before: Audience,
  subscribers: Subscriber[],
): { notices: DueNotice[]; audience: Audience } {
  const isTold = (subscriber: Subscriber): boolean => isAmongRecipients(subscriber, before.recipients);
  const newcomers = recipientsOf(subscribers.filter((each) => !isTold(each) && wants(each, alert)));
  const isFirst = before.severities.length === 0;
  const notices: DueNotice[] = [];
  if (!isFirst) {
    const followers = subscribers.filter((each) => each.updates && isTold(each));
    const recipients = new Map(followers.map(({ id }) => [id, before.recipients.get(id)!]));
    notices.push({ type: 'updated', alert, isPublic: true, recipients });
  }
  if (isFirst || newcomers.size > 0)
    notices.push({ type: 'firing', alert, isPublic: isFirst, recipients: newcomers });
  return {
    notices,
    audience: {
      severities: [...before.severities, alert.severity],
      recipients: new Map([...before.recipients, ...newcomers]),
    },
  };
}

/**
 * The notices of an alert that has resolved. The subject on which it fired gets the resolved notice. A subject that
 * heard of it by an update gets a last update, so that a reader of all subjects sees just one resolved notice.
 */
export function closingNotices(resolved: Alert, { severities, recipients }: Audience): DueNotice[] {
  const onSubjects = severities.map((severity, index): DueNotice => ({
    type: index === 0 ? 'resolved' : 'updated',
    alert: { ...resolved, severity },
    isPublic: true,
    recipients: NOBODY,
  }));
  if (onSubjects.length <= 1) return onSubjects.map((notice) => ({ ...notice, recipients }));
  const { alert } = onSubjects.at(-1);
  return [...onSubjects, { type: 'resolved', alert, isPublic: false, recipients }];
}
