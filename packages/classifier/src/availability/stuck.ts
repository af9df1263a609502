// A station looks stuck when its count of bikes stands still while many trips are expected.
import { formatInstant, HOUR_MS } from '@portent/domain';
import type { StuckSpell } from './result.ts';
import { roundTrips } from './tally.ts';

/** Far more than chance would need, because real demand varies more than its rates say. */
const LEAST_MISSED_TRIPS = 30;
/** A busy station can stand still through a rush hour, if each bike that arrives leaves before the next reading. */
const LEAST_STILL_MS = 12 * HOUR_MS;

interface Spell {
  bikes: number;
  fromMs: number;
  toMs: number;
  knownMs: number;
  expectedTrips: number;
}

/** One station's spells without a change so far. Unknown time neither ends a spell nor adds to it. */
export interface SpellLog {
  changes: number;
  knownMs: number;
  latest: Spell | undefined;
  /** Of the earlier ones that look stuck. */
  worst: Spell | undefined;
}

export function newSpellLog(): SpellLog {
  return { changes: 0, knownMs: 0, latest: undefined, worst: undefined };
}

function looksStuck({ knownMs, expectedTrips }: Spell): boolean {
  return knownMs >= LEAST_STILL_MS && expectedTrips >= LEAST_MISSED_TRIPS;
}

function worseOf(worst: Spell | undefined, spell: Spell): Spell | undefined {
  return looksStuck(spell) && spell.expectedTrips > (worst?.expectedTrips ?? 0) ? spell : worst;
}

/** Adds a time with this many bikes, in which `trips` were expected. Times come in order. */
export function extendSpell(log: SpellLog, bikes: number, fromMs: number, toMs: number, trips: number): void {
  if (log.latest?.bikes !== bikes) {
    if (log.latest) {
      log.changes++;
      log.worst = worseOf(log.worst, log.latest);
    }
    log.latest = { bikes, fromMs, toMs, knownMs: 0, expectedTrips: 0 };
  }
  log.knownMs += toMs - fromMs;
  log.latest.toMs = toMs;
  log.latest.knownMs += toMs - fromMs;
  log.latest.expectedTrips += trips;
}

/** How often the median station's count changes in a millisecond. */
function medianChangeRate(logs: SpellLog[]): number {
  const rates = logs.flatMap(({ changes, knownMs }) => (knownMs > 0 ? changes / knownMs : []));
  return Float64Array.from(rates).sort()[rates.length >> 1] ?? 0;
}

/** Each station's spell that lasts to `endMs` and looks stuck, or else its worst, or null. */
export function stuckSpells(logs: SpellLog[], endMs: number): (StuckSpell | null)[] {
  const changeRate = medianChangeRate(logs);
  return logs.map(({ changes, latest, worst }) => {
    if (!latest) return null;
    // A station that never moved has learned a rate of nothing, so it is held against the median station.
    const last = changes === 0 ? { ...latest, expectedTrips: changeRate * latest.knownMs } : latest;
    const ongoing = last.toMs === endMs && looksStuck(last);
    const spell = ongoing ? last : worseOf(worst, last);
    if (!spell) return null;
    return {
      from: formatInstant(spell.fromMs),
      to: formatInstant(spell.toMs),
      bikes: spell.bikes,
      expectedTrips: roundTrips(spell.expectedTrips),
      ongoing,
    };
  });
}
