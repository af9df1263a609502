// The first release did not note whom an alert had told. It told the subscriptions that matched and existed by then.
import type { Alert } from '@portent/domain';
import { type Context, replay, STREAMS } from '@portent/runtime/service';
import { type Recipients, recipientsOf, wants } from '../alerts/audience.ts';
import { alertsWithoutAudience, type StoredState } from '../alerts/stored-state.ts';
import { alertSubject, noticeId } from './notices.ts';
import { subscriberOf, Subscriptions } from './subscriptions.ts';

/** When the alert's firing notice was published, if it is still kept. It is usually the last on its subject. */
async function publishedMs({ broker }: Context, alert: Alert): Promise<number | undefined> {
  const id = noticeId('firing', alert);
  const last = await broker.last(STREAMS.alerts, alertSubject(alert));
  if (last?.header.get('Nats-Msg-Id') === id) return last.time.getTime();
  for await (const { headers, time } of replay(broker, STREAMS.alerts, alertSubject(alert)))
    if (headers?.get('Nats-Msg-Id') === id) return time.getTime();
  return undefined;
}

/** The recipients of each alert that the first release left in a state, by the alert's id. */
export async function earlierRecipients(
  context: Context,
  stored: StoredState,
): Promise<Map<string, Recipients>> {
  const subscriptions = await new Subscriptions(context.broker).all();
  const unsent = new Set(stored.outbox.filter(({ status }) => status === 'firing').map(({ id }) => id));
  const expiredMs = Date.now() - context.settings.keepAlerts.ms;
  const recipients = new Map<string, Recipients>();
  for (const alert of alertsWithoutAudience(stored)) {
    const toldMs = unsent.has(alert.id) ? Infinity : ((await publishedMs(context, alert)) ?? expiredMs);
    const existing = subscriptions.filter(({ createTime }) => Date.parse(createTime) <= toldMs);
    recipients.set(alert.id, recipientsOf(existing.map(subscriberOf).filter((each) => wants(each, alert))));
  }
  return recipients;
}
