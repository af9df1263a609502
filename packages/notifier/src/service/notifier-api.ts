import { randomUUID } from 'node:crypto';
import {
  checkId,
  DAY_MS,
  fieldError,
  formatInstant,
  idIn,
  missingResource,
  PortentError,
} from '@portent/domain';
import {
  type Call,
  type Context,
  digest,
  follow,
  type Handlers,
  type JsMsg,
  pageOf,
  pause,
  readOrSkip,
  type RequestOf,
  STREAMS,
  withRetry,
} from '@portent/runtime/service';
import { matches } from '../alerts/filter.ts';
import { allowsEmail, allowsWebhook } from '../delivery/allow-list.ts';
import { AlertStore } from './alert-store.ts';
import { failuresIn } from './deliveries.ts';
import { kpiApi } from './kpi-api.ts';
import { readNotice } from './notices.ts';
import type { NotifierContext } from './options.ts';
import { checkFilter, silencesIn, type Subscription, Subscriptions } from './subscriptions.ts';

const LONGEST_SILENCE_MS = 366 * DAY_MS;
const POLL_MS = 1000;

function checkScope({ caller }: Call, name: string): void {
  if (caller.subscription === undefined || name === `subscriptions/${caller.subscription}`) return;
  throw new PortentError('denied', `This token may read only subscriptions/${caller.subscription}.`);
}

/**
 * The unread notices of a subscription. Each is acknowledged when the next is asked for. They are fetched one at a
 * time, so that a reader who leaves holds none back from the next reader.
 */
async function* unread(
  { broker }: Context,
  { name, inbox }: Subscription,
  signal: AbortSignal,
): AsyncGenerator<JsMsg> {
  const consumer = await withRetry(() => broker.js.consumers.get(inbox.stream, inbox.consumer));
  while (!signal.aborted) {
    const message = await consumer
      .next({ expires: POLL_MS })
      .catch(() => pause(POLL_MS, signal).then(() => null));
    if (!message) {
      await new Subscriptions(broker).get(idIn(name, 'subscriptions'));
      continue;
    }
    let isSent = false;
    try {
      if (!signal.aborted) yield message;
      isSent = !signal.aborted;
    } finally {
      if (isSent) message.ack();
      else message.nak();
    }
  }
}

async function noticesFor(
  context: Context,
  { subscription: name, afterSequence }: RequestOf<'NotifierService', 'WatchAlerts'>,
  signal: AbortSignal,
): Promise<AsyncIterable<JsMsg>> {
  const { broker } = context;
  if (name === '')
    return follow(
      broker,
      STREAMS.alerts,
      'portent.alerts.>',
      (afterSequence ?? (await broker.lastSequence(STREAMS.alerts))) + 1,
      signal,
    );
  const subscription = await new Subscriptions(broker).get(idIn(name, 'subscriptions', 'subscription'));
  const { stream, subject } = subscription.inbox;
  return afterSequence === null
    ? unread(context, subscription, signal)
    : follow(broker, stream, subject, afterSequence + 1, signal);
}

const LEAST_SECRET_LENGTH = 16;

function checkSubscriptionSpec(
  { options }: NotifierContext,
  spec: RequestOf<'NotifierService', 'CreateSubscription'>['subscription'],
): Pick<Subscription, 'filter' | 'role' | 'email' | 'webhook'> {
  const { role = '', email = '', webhook = null } = spec ?? {};
  const { allow = [], smtp } = options;
  if (email && !allowsEmail(allow, email))
    throw fieldError('subscription.email', "must be one address on the operator's allow-list (--allow).");
  if (email && !smtp)
    throw new PortentError('state', 'The notifier has no mail server. Start it with --smtp.');
  if (webhook && !allowsWebhook(allow, webhook.url))
    throw fieldError('subscription.webhook.url', "must be on the operator's allow-list (--allow).");
  if (webhook && webhook.secret.length < LEAST_SECRET_LENGTH)
    throw fieldError('subscription.webhook.secret', `must have ${LEAST_SECRET_LENGTH} characters or more.`);
  return { filter: checkFilter(spec?.filter, 'subscription.filter'), role, email, webhook };
}

/** The subscription without its webhook's secret, and without the webhook's path, which may be a secret too. */
function redacted(subscription: Subscription): Subscription {
  return {
    ...subscription,
    webhook: subscription.webhook && { url: new URL(subscription.webhook.url).origin, secret: '' },
  };
}

export function notifierApi(context: NotifierContext): Omit<Handlers<'NotifierService'>, 'EvaluateKpis'> {
  const subscriptions = new Subscriptions(context.broker);
  const silences = silencesIn(context.broker);
  return {
    ListAlerts: [
      'read',
      async (request) => {
        const filter = checkFilter(request.filter, 'filter');
        const firing = new Map(
          (await new AlertStore(context).firing())
            .filter((alert) => matches(filter, alert))
            .map((alert) => [alert.id, alert]),
        );
        const [alerts, nextPageToken] = await pageOf([...firing.keys()].sort(), request, (id) =>
          firing.get(id),
        );
        return { alerts, nextPageToken };
      },
    ],
    AcknowledgeAlert: ['write', ({ id, by }) => new AlertStore(context).acknowledge(id, by || null)],
    WatchAlerts: [
      'subscribe',
      async function* (request, call) {
        checkScope(call, request.subscription);
        for await (const message of await noticesFor(context, request, call.signal)) {
          const notice = readOrSkip(context, message, () => readNotice(message.data));
          if (notice) yield { id: notice.id, sequence: message.seq, alert: notice.data };
        }
      },
    ],
    ...kpiApi(context),
    ListDeliveryFailures: [
      'read',
      async (request) => {
        const [failures, nextPageToken] = await pageOf(await failuresIn(context).ids(), request, (id) =>
          failuresIn(context).get(id),
        );
        return { failures, nextPageToken };
      },
    ],
    CreateSubscription: [
      'admin',
      async ({ subscriptionId, subscription }) =>
        redacted(
          await subscriptions.create(
            checkId(subscriptionId, 'subscriptionId'),
            checkSubscriptionSpec(context, subscription),
            context.settings.lease.ms,
          ),
        ),
    ],
    GetSubscription: [
      'subscribe',
      ({ name }, call) => {
        checkScope(call, name);
        return subscriptions.get(idIn(name, 'subscriptions')).then(redacted);
      },
    ],
    ListSubscriptions: [
      'read',
      async (request) => {
        const [found, nextPageToken] = await pageOf(await subscriptions.records.ids(), request, (id) =>
          subscriptions.records.get(id),
        );
        return { subscriptions: found.map(redacted), nextPageToken };
      },
    ],
    DeleteSubscription: [
      'admin',
      ({ name }) => subscriptions.delete(idIn(name, 'subscriptions')).then(() => ({})),
    ],
    CreateSilence: [
      'write',
      async ({ requestId, filter, duration, comment }) => {
        if (!duration || duration.ms <= 0 || duration.ms > LONGEST_SILENCE_MS)
          throw fieldError('duration', 'must be positive, and at most a year.');
        const id = digest(requestId || randomUUID());
        return (
          await silences.create(id, {
            name: `silences/${id}`,
            filter: checkFilter(filter, 'filter'),
            comment,
            endTime: formatInstant(Date.now() + duration.ms),
          })
        ).value;
      },
    ],
    ListSilences: [
      'read',
      async (request) => {
        const [found, nextPageToken] = await pageOf(await silences.ids(), request, (id) => silences.get(id));
        return { silences: found, nextPageToken };
      },
    ],
    DeleteSilence: [
      'write',
      async ({ name }) => {
        if (!(await silences.get(idIn(name, 'silences')))) throw missingResource(name);
        await silences.delete(idIn(name, 'silences'));
        return {};
      },
    ],
  };
}
