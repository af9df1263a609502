// The alerts of one source, such as a feed's forecasts. An alert fires once and resolves once.
import type { Alert, Finding } from '@portent/domain';

export interface Entry {
  key: string;
  alert: Alert;
  /** False while a silence has held back its firing notice. */
  isNotified: boolean;
}

export interface Board {
  /** How far its source has been read. A signal from before that is a repeat. */
  position: number[];
  firing: Entry[];
  /** Notices that are decided, but may not have been published yet. */
  outbox: Alert[];
  /** For KPIs: the last period that closed, and the alerts that have fired for it. */
  told?: { period: string; keys: string[] };
}

/** What is known of one condition: that it holds, or that it is over. Of a condition in between, say nothing. */
export type Signal = { key: string; time: string } & ({ finding: Finding; id: string } | { finding: null });

export const EMPTY_BOARD: Board = { position: [], firing: [], outbox: [] };

export function isAfter(position: number[], other: number[]): boolean {
  const index = position.findIndex((value, at) => value !== other[at]);
  return index >= 0 && position[index] > (other[index] ?? -Infinity);
}

/**
 * Applies signals, and puts the notices that are due into the outbox. A silence holds back firing notices until it
 * ends. It never holds back a resolved one, which follows exactly the firing notices that went out.
 */
export function advance(board: Board, signals: Signal[], isSilenced: (alert: Alert) => boolean): Board {
  const firing = new Map(board.firing.map((entry) => [entry.key, entry]));
  const outbox = [...board.outbox];
  for (const signal of signals) {
    const { key, time } = signal;
    const known = firing.get(key);
    if (signal.finding && !known) {
      firing.set(key, {
        key,
        alert: { id: signal.id, status: 'firing', ...signal.finding, startTime: time, endTime: null },
        isNotified: false,
      });
    } else if (!signal.finding && known) {
      firing.delete(key);
      if (known.isNotified) outbox.push({ ...known.alert, status: 'resolved', endTime: time });
    }
  }
  for (const entry of firing.values()) {
    if (entry.isNotified || isSilenced(entry.alert)) continue;
    firing.set(entry.key, { ...entry, isNotified: true });
    outbox.push(entry.alert);
  }
  const isSame =
    firing.size === board.firing.length && board.firing.every((entry) => firing.get(entry.key) === entry);
  return isSame ? board : { ...board, firing: [...firing.values()], outbox };
}
