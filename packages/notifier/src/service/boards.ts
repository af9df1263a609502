import type { Alert } from '@portent/domain';
import { type Context, Revisions } from '@portent/runtime/service';
import { advance, type Board, EMPTY_BOARD, isAfter, type Signal } from '../alerts/board.ts';
import { matches } from '../alerts/filter.ts';
import { noticeOf, publishNotices } from './notices.ts';
import { silencesIn } from './subscriptions.ts';

/**
 * A board is stored with its new notices before they are published. So whichever replica dies, and whenever, the
 * next one to touch the board publishes the same notices under the same ids.
 */
export class Boards {
  readonly #revisions: Revisions<Board>;

  constructor(readonly context: Context) {
    this.#revisions = new Revisions(context.broker, 'boards');
  }

  async firing(): Promise<Alert[]> {
    const boards = await Promise.all(
      (await this.#revisions.ids()).map((source) => this.#revisions.get(source)),
    );
    return boards.flatMap((board) => board?.firing.map(({ alert }) => alert) ?? []);
  }

  /** Applies the signals that a source gave at a position, unless the board is past that. */
  async signal(
    source: string,
    position: number[],
    read: (board: Board) => { signals: Signal[]; told?: Board['told'] },
  ): Promise<void> {
    await this.#change(source, (board, isSilenced) => {
      if (!isAfter(position, board.position)) return board;
      const { signals, told } = read(board);
      return { ...advance(board, signals, isSilenced), position, told };
    });
  }

  /** Sends what a crash left unsent, and what a silence held back that has ended. */
  async sweep(): Promise<void> {
    for (const source of await this.#revisions.ids())
      await this.#change(source, (board, isSilenced) => advance(board, [], isSilenced));
  }

  async #change(
    source: string,
    change: (board: Board, isSilenced: (alert: Alert) => boolean) => Board,
  ): Promise<void> {
    const silences = (await silencesIn(this.context.broker).all()).filter(
      ({ endTime }) => Date.parse(endTime) > Date.now(),
    );
    const isSilenced = (alert: Alert): boolean => silences.some(({ filter }) => matches(filter, alert));
    const { outbox } = await this.#revisions.update(source, (board = EMPTY_BOARD) =>
      change(board, isSilenced),
    );
    if (outbox.length === 0) return;
    await publishNotices(this.context, outbox);
    const sent = new Set(outbox.map((alert) => noticeOf(alert).id));
    await this.#revisions.update(source, (board) => {
      const left = board?.outbox.filter((alert) => !sent.has(noticeOf(alert).id)) ?? [];
      return board && left.length < board.outbox.length ? { ...board, outbox: left } : board;
    });
  }
}
