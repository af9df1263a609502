import { type Alert, formatInstant, type ListedAlert, PortentError, quote } from '@portent/domain';
import {
  type Broker,
  type Context,
  deletionsIn,
  digest,
  LatestRevisions,
  Revisions,
} from '@portent/runtime/service';
import {
  acknowledged,
  type AlertState,
  applyUpdates,
  type ConditionUpdate,
  EMPTY_STATE,
  type FiringAlert,
  isAfter,
  isUnannounced,
} from '../alerts/alert-state.ts';
import type { DueNotice, Subscriber } from '../alerts/audience.ts';
import { alertsWithoutAudience, packState, type StoredState, unpackState } from '../alerts/stored-state.ts';
import { earlierRecipients } from './earlier-recipients.ts';
import { noticeId, publishNotices } from './notices.ts';
import { type SilenceTest, silenceTest } from './silences.ts';
import { subscriberOf, Subscriptions } from './subscriptions.ts';

/** The name of the collection is part of the stored keys. */
const COLLECTION = 'boards';
/** One view of the states for each connection, so that a listing or a sweep reads only what has changed. */
const views = new WeakMap<Broker, LatestRevisions<StoredState, AlertState>>();

/** Gives a state with the updates applied, and the notices that are due then. */
type Apply = (state: AlertState, updates: ConditionUpdate[]) => AlertState;

function keyOf({ type, alert, isPublic }: Omit<DueNotice, 'recipients'>): string {
  return `${noticeId(type, alert)}/${alert.severity}/${isPublic}`;
}

/** Without other ids, JetStream and subscribers would drop the notices of replayed events as repeats. */
function withFreshIds(updates: ConditionUpdate[], { restarts }: AlertState): ConditionUpdate[] {
  if (!restarts) return updates;
  return updates.map((each) =>
    each.condition && each.id ? { ...each, id: digest(each.id, restarts) } : each,
  );
}

function endingsOf(entries: FiringAlert[], reason: string): ConditionUpdate[] {
  return entries.map(({ key, alert }) => {
    const time = formatInstant(Math.max(Date.now(), Date.parse(alert.updateTime)));
    return { key, time, condition: null, reason };
  });
}

function restarted(state: AlertState, apply: Apply, reason: string): AlertState {
  if (state.position.length === 0) return state;
  const ended = apply(state, endingsOf(state.firing, reason));
  return { ...ended, position: [], told: undefined, restarts: (state.restarts ?? 0) + 1 };
}

/** A feed may be back, with earlier times, before a sweep has seen that it was gone. */
function afterDeletion(state: AlertState, apply: Apply, deletionMs: number | undefined): AlertState {
  if (deletionMs === undefined || deletionMs === state.deletionMs) return state;
  return { ...restarted(state, apply, 'its feed was deleted'), deletionMs };
}

export function feedOf(source: string): string {
  return source.slice(source.indexOf('-') + 1);
}

/** Whether a state has notices that a crash left unsent, or that no silence holds back any longer. */
export function hasOverdueNotices({ firing, outbox }: AlertState, isSilenced: SilenceTest): boolean {
  return outbox.length > 0 || firing.some((entry) => isUnannounced(entry) && !isSilenced(entry.alert));
}

/**
 * Keeps the `AlertState` of every source, whose name is WORD-FEED. A state is stored with its new notices before they
 * are published (a transactional outbox), so after a crash the next replica publishes the same notices to the same
 * recipients under the same ids.
 */
export class AlertStore {
  readonly #revisions: Revisions<StoredState>;

  constructor(readonly context: Context) {
    this.#revisions = new Revisions(context.broker, COLLECTION);
  }

  /** The state of each source. */
  states(): Promise<Map<string, AlertState>> {
    const { broker } = this.context;
    if (!views.has(broker))
      views.set(
        broker,
        new LatestRevisions(broker, COLLECTION, (stored: StoredState) => unpackState(stored)),
      );
    return views.get(broker)!.read();
  }

  async firing(): Promise<ListedAlert[]> {
    const [states, isSilenced] = await Promise.all([this.states(), silenceTest(this.context.broker)]);
    return [...states.values()].flatMap(({ firing }) =>
      firing.map(({ alert }) => ({ ...alert, silenced: isSilenced(alert) })),
    );
  }

  /** Records who has taken on the firing alert whose id begins so, unless somebody has already. */
  async acknowledge(prefix: string, by: string | null): Promise<Alert> {
    const found = [...(await this.states())].flatMap(([source, { firing }]) =>
      firing
        .filter(({ alert }) => alert.id.startsWith(prefix))
        .map(({ alert }) => ({ source, id: alert.id })),
    );
    if (found.length > 1) {
      const message = `${found.length} firing alerts have an id that begins with ${quote(prefix)}. Give more of it.`;
      throw new PortentError('input', message, { field: 'id' });
    }
    for (const { source, id } of found) {
      const time = formatInstant(Date.now());
      const { firing } = await this.#change(source, (state) => acknowledged(state, id, by, time));
      const entry = firing.find(({ alert }) => alert.id === id);
      if (entry) return entry.alert;
    }
    throw new PortentError('missing', `No firing alert has an id that begins with ${quote(prefix)}.`);
  }

  /** Applies the updates that `read` gives and publishes their notices, unless the source was read up to `position`. */
  async apply(
    source: string,
    position: number[],
    read: (state: AlertState) => { updates: ConditionUpdate[]; told?: AlertState['told'] },
  ): Promise<void> {
    const deletionMs = await deletionsIn(this.context.broker).get(feedOf(source));
    await this.#change(source, (stored, apply) => {
      const state = afterDeletion(stored, apply, deletionMs);
      if (!isAfter(position, state.position)) return state;
      const { updates, told } = read(state);
      return { ...apply(state, withFreshIds(updates, state)), position, told };
    });
  }

  /** Ends those of a source's alerts that have these ids. */
  async end(source: string, ids: string[], reason: string): Promise<void> {
    await this.#change(source, (state, apply) => {
      const entries = state.firing.filter(({ alert }) => ids.includes(alert.id));
      return apply(state, endingsOf(entries, reason));
    });
  }

  /** Ends all of a source's alerts and forgets how far it was read, so that it may begin again at any time. */
  async restart(source: string, reason: string): Promise<void> {
    await this.#change(source, (state, apply) => restarted(state, apply, reason));
  }

  /** Restarts a source whose feed was deleted at this time, unless that has been done. */
  async noteDeletion(source: string, deletionMs: number): Promise<void> {
    await this.#change(source, (state, apply) => afterDeletion(state, apply, deletionMs));
  }

  async publishOverdue(source: string): Promise<void> {
    await this.#change(source, (state, apply) => apply(state, []));
  }

  /** Notes whom the first release's alerts have told, before an edit of a subscription can hide it. */
  async upgrade(): Promise<void> {
    for (const [source, { firing }] of await this.states())
      if (firing.length > 0) await this.#change(source, (state) => state);
  }

  async #subscribers(): Promise<Subscriber[]> {
    return (await new Subscriptions(this.context.broker).all()).map(subscriberOf);
  }

  /** Stores a change and publishes the outbox. Subscriptions are many, and so are read only if a notice is due. */
  async #change(
    source: string,
    change: (state: AlertState, apply: Apply) => AlertState,
  ): Promise<AlertState> {
    const isSilenced = await silenceTest(this.context.broker);
    let subscribers: Subscriber[] | undefined;
    let result = EMPTY_STATE;
    await this.#revisions.update(source, async (stored) => {
      const isOld = stored !== undefined && alertsWithoutAudience(stored).length > 0;
      const earlier = isOld ? await earlierRecipients(this.context, stored) : undefined;
      const state = stored ? unpackState(stored, earlier) : EMPTY_STATE;
      const apply: Apply = (before, updates) => applyUpdates(before, updates, isSilenced, subscribers);
      result = change(state, apply);
      if (result.outbox.length > 0) {
        subscribers = await this.#subscribers();
        result = change(state, apply);
      }
      return result === state && !isOld ? stored : packState(result);
    });
    if (result.outbox.length === 0) return result;
    await publishNotices(this.context, result.outbox, subscribers!);
    const sent = new Set(result.outbox.map(keyOf));
    await this.#revisions.update(source, (stored) => {
      const due = stored?.due?.filter((notice) => !sent.has(keyOf(notice)));
      return stored && due && due.length < stored.due!.length ? { ...stored, due } : stored;
    });
    return result;
  }
}
