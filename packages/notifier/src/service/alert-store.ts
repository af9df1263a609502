import type { Alert } from '@portent/domain';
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

  async firing(): Promise<Alert[]> {
    const states = await Promise.all(
      (await this.#revisions.ids()).map((source) => this.#revisions.get(source)),
    );
    return states.flatMap((state) => state?.firing.map(({ alert }) => alert) ?? []);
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

  async #change(
    source: string,
    change: (state: AlertState, isSilenced: (alert: Alert) => boolean) => AlertState,
  ): Promise<void> {
    const silences = (await silencesIn(this.context.broker).all()).filter(
      ({ endTime }) => Date.parse(endTime) > Date.now(),
    );
    const isSilenced = (alert: Alert): boolean => silences.some(({ filter }) => matches(filter, alert));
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
