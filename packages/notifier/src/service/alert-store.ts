import { type Alert, formatInstant, type ListedAlert, PortentError, quote } from '@portent/domain';
import { type Context, Revisions } from '@portent/runtime/service';
import {
  applyUpdates,
  type AlertState,
  EMPTY_STATE,
  isAfter,
  type ConditionUpdate,
} from '../alerts/alert-state.ts';
import { matches } from '../alerts/filter.ts';
import { noticeOf, publishNotices } from './notices.ts';
import { silencesIn } from './subscriptions.ts';

/**
 * Keeps the `AlertState` of every source. A state is stored with its new notices before they are published (a
 * transactional outbox), so after a crash the next replica publishes the same notices under the same ids.
 */
export class AlertStore {
  readonly #revisions: Revisions<AlertState>;

  constructor(readonly context: Context) {
    // The name of the collection is part of the stored keys.
    this.#revisions = new Revisions(context.broker, 'boards');
  }

  async firing(): Promise<ListedAlert[]> {
    const isSilenced = await this.#silenceTest();
    const states = await Promise.all(
      (await this.#revisions.ids()).map((source) => this.#revisions.get(source)),
    );
    const alerts = states.flatMap((state) => state?.firing.map(({ alert }) => alert) ?? []);
    return alerts.map((alert) => ({ ...alert, silenced: isSilenced(alert) }));
  }

  /** Records who has taken on the firing alert of this id, unless somebody has already. */
  async acknowledge(id: string, by: string | null): Promise<Alert> {
    const acknowledgement = { acknowledgeTime: formatInstant(Date.now()), acknowledgedBy: by };
    for (const source of await this.#revisions.ids()) {
      const changed = await this.#revisions.update(source, (state) => {
        const found = state?.firing.find(({ alert }) => alert.id === id);
        if (!state || !found || found.alert.acknowledgeTime) return state;
        const entry = { ...found, alert: { ...found.alert, ...acknowledgement } };
        return { ...state, firing: state.firing.map((each) => (each === found ? entry : each)) };
      });
      const entry = changed?.firing.find(({ alert }) => alert.id === id);
      if (entry) return entry.alert;
    }
    throw new PortentError('missing', `No firing alert has the id ${quote(id)}.`);
  }

  /** Applies the updates that `read` gives and publishes their notices, unless the source was read up to `position`. */
  async apply(
    source: string,
    position: number[],
    read: (state: AlertState) => { updates: ConditionUpdate[]; told?: AlertState['told'] },
  ): Promise<void> {
    await this.#change(source, (state, isSilenced) => {
      if (!isAfter(position, state.position)) return state;
      const { updates, told } = read(state);
      return { ...applyUpdates(state, updates, isSilenced), position, told };
    });
  }

  /** Publishes the notices that a crash left unsent, and those whose silence has ended. */
  async sweep(): Promise<void> {
    for (const source of await this.#revisions.ids())
      await this.#change(source, (state, isSilenced) => applyUpdates(state, [], isSilenced));
  }

  async #silenceTest(): Promise<(alert: Alert) => boolean> {
    const silences = (await silencesIn(this.context.broker).all()).filter(
      ({ endTime }) => Date.parse(endTime) > Date.now(),
    );
    return (alert) => silences.some(({ filter }) => matches(filter, alert));
  }

  async #change(
    source: string,
    change: (state: AlertState, isSilenced: (alert: Alert) => boolean) => AlertState,
  ): Promise<void> {
    const isSilenced = await this.#silenceTest();
    const { outbox } = await this.#revisions.update(source, (state = EMPTY_STATE) =>
      change(state, isSilenced),
    );
    if (outbox.length === 0) return;
    await publishNotices(this.context, outbox);
    const sent = new Set(outbox.map((alert) => noticeOf(alert).id));
    await this.#revisions.update(source, (state) => {
      const left = state?.outbox.filter((alert) => !sent.has(noticeOf(alert).id)) ?? [];
      return state && left.length < state.outbox.length ? { ...state, outbox: left } : state;
    });
  }
}
