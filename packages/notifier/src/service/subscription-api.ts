import { isDeepStrictEqual } from 'node:util';
import { checkId, DAY_MS, fieldError, idIn, PortentError, quote, snakeCase } from '@portent/domain';
import { type Call, type Handlers, pageOf, type RequestOf } from '@portent/runtime/service';
import { checkFilter } from '../alerts/filter.ts';
import { checkRolePlace, roleWarnings } from '../alerts/roles.ts';
import { allowsEmail, allowsWebhook } from '../delivery/allow-list.ts';
import type { NotifierContext, NotifierOptions } from './options.ts';
import { roleScopeOf, type Subscription, Subscriptions, type SubscriptionSpec } from './subscriptions.ts';

type SentSubscription = RequestOf<'NotifierService', 'CreateSubscription'>['subscription'];
type Fields = Record<string, unknown>;

interface ShownSubscription extends Subscription {
  excludesOnset: boolean;
  roleScope: string | null;
  warnings: string[];
}

const LEAST_SECRET_LENGTH = 16;
const LONGEST_GATHER_MS = DAY_MS;
const SPEC_FIELDS = ['filter', 'role', 'rolePlace', 'email', 'webhook', 'updates', 'gather'];
const FILTER_PATHS = Object.keys(checkFilter(null, 'filter')).map((name) => `filter.${name}`);
const EDITABLE_PATHS = [...SPEC_FIELDS, ...FILTER_PATHS, 'webhook.url', 'webhook.secret'];
/** A mask may name these, to no effect (AIP-161). */
const OUTPUT_PATHS = ['name', 'inbox', 'create_time', 'excludes_onset', 'role_scope', 'warnings'];

/** A token that is bound to a subscription may read only that one. */
export function checkScope({ caller }: Call, name: string): void {
  if (caller.subscription === undefined || name === `subscriptions/${caller.subscription}`) return;
  throw new PortentError('denied', `This token may read only subscriptions/${caller.subscription}.`);
}

function specOf(sent: SentSubscription): SubscriptionSpec {
  const { role = '', email = '', webhook = null, updates = false, gather = null } = sent ?? {};
  const rolePlace = sent?.rolePlace.trim() ?? '';
  const filter = checkFilter(sent?.filter, 'subscription.filter');
  return { filter, role, rolePlace, email, webhook, updates, gather };
}

/** A destination that stays as it was `before` is not checked again, so that it does not stand in the way of an edit. */
function checkSpec(
  { allow = [], smtp }: NotifierOptions,
  spec: SubscriptionSpec,
  before?: SubscriptionSpec,
): SubscriptionSpec {
  const { email, webhook, gather } = spec;
  checkRolePlace(spec);
  if (email && email !== before?.email) {
    if (!allowsEmail(allow, email))
      throw fieldError('subscription.email', "must be one address on the operator's allow-list (--allow).");
    if (!smtp) throw new PortentError('state', 'The notifier has no mail server. Start it with --smtp.');
  }
  if (webhook && webhook.url !== before?.webhook?.url && !allowsWebhook(allow, webhook.url))
    throw fieldError('subscription.webhook.url', "must be on the operator's allow-list (--allow).");
  if (webhook && webhook.secret.length < LEAST_SECRET_LENGTH)
    throw fieldError('subscription.webhook.secret', `must have ${LEAST_SECRET_LENGTH} characters or more.`);
  if (gather && !(gather.ms > 0 && gather.ms <= LONGEST_GATHER_MS))
    throw fieldError('subscription.gather', 'must be positive, and at most a day.');
  if (gather && !email && !webhook)
    throw fieldError('subscription.gather', 'needs an e-mail address or a webhook to send to.');
  return spec;
}

/** The subscription without its webhook's secret, and without the webhook's path, which may be a secret too. */
function redacted(subscription: Subscription): ShownSubscription {
  return {
    ...subscription,
    webhook: subscription.webhook && { url: new URL(subscription.webhook.url).origin, secret: '' },
    excludesOnset: subscription.version === 0 && subscription.filter.kinds.length === 0,
    roleScope: roleScopeOf(subscription),
    warnings: roleWarnings(subscription),
  };
}

function valueAt(spec: SubscriptionSpec, path: string): unknown {
  return path.split('.').reduce<unknown>((value, name) => (value as Fields | null)?.[name], spec);
}

/** The paths that a mask names. Without a mask they are those of the fields that are set (AIP-134). */
function pathsToEdit(mask: string[], sent: SubscriptionSpec): string[] {
  if (mask.includes('*')) return SPEC_FIELDS;
  if (mask.length === 0) {
    const leaves = EDITABLE_PATHS.filter((path) => path !== 'filter' && !path.startsWith('webhook.'));
    return leaves.filter((path) => [valueAt(sent, path)].flat().some(Boolean));
  }
  return mask
    .filter((path) => !OUTPUT_PATHS.includes(snakeCase(path)))
    .map((path) => {
      const known = EDITABLE_PATHS.find((each) => snakeCase(each) === snakeCase(path));
      if (known) return known;
      const choices = EDITABLE_PATHS.map(snakeCase).join(', ');
      throw fieldError('updateMask', `must have paths among ${choices}; found ${quote(path)}.`);
    });
}

function edited(before: Subscription, sent: SubscriptionSpec, mask: string[]): SubscriptionSpec {
  // Whoever sends back what GetSubscription gave means to keep the webhook.
  const isEcho = isDeepStrictEqual(sent.webhook, redacted(before).webhook);
  const source = isEcho ? { ...sent, webhook: before.webhook } : sent;
  const spec = Object.fromEntries(SPEC_FIELDS.map((name) => [name, valueAt(before, name)]));
  for (const path of pathsToEdit(mask, source)) {
    const [name, part] = path.split('.');
    const value = valueAt(source, path);
    if (part === undefined) spec[name] = value;
    else if (name === 'filter') spec.filter = { ...(spec.filter as Fields), [part]: value };
    else spec.webhook = { url: '', secret: '', ...(spec.webhook as Fields | null), [part]: value ?? '' };
  }
  return spec as unknown as SubscriptionSpec;
}

export function subscriptionApi({
  broker,
  options,
  settings,
}: NotifierContext): Pick<
  Handlers<'NotifierService'>,
  `${'Create' | 'Get' | 'Update' | 'Delete'}Subscription` | 'ListSubscriptions'
> {
  const subscriptions = new Subscriptions(broker);
  return {
    CreateSubscription: [
      'admin',
      async ({ subscriptionId, subscription }) => {
        const id = checkId(subscriptionId, 'subscriptionId');
        const spec = checkSpec(options, specOf(subscription));
        return redacted(await subscriptions.create(id, spec, settings.lease.ms));
      },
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
        const [found, nextPageToken] = await pageOf(await subscriptions.ids(), request, (id) =>
          subscriptions.find(id),
        );
        return { subscriptions: found.map(redacted), nextPageToken };
      },
    ],
    UpdateSubscription: [
      'admin',
      async ({ subscription, updateMask }) => {
        const id = idIn(subscription?.name ?? '', 'subscriptions', 'subscription.name');
        const before = await subscriptions.get(id);
        const spec = checkSpec(
          options,
          edited(before, specOf(subscription), updateMask?.paths ?? []),
          before,
        );
        return redacted(await subscriptions.update(before, spec, settings.lease.ms));
      },
    ],
    DeleteSubscription: [
      'admin',
      ({ name }) => subscriptions.delete(idIn(name, 'subscriptions')).then(() => ({})),
    ],
  };
}
