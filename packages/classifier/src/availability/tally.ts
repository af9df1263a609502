import { HOUR_MS } from '@portent/domain';
import type { Service } from './result.ts';

export const DAY_HOURS = 24;

/** Running sums over some stations and times. */
export interface Tally {
  knownMs: number;
  emptyMs: number;
  fullMs: number;
  expectedTrips: number;
  lostPickUps: number;
  lostReturns: number;
}

export function newTally(): Tally {
  return { knownMs: 0, emptyMs: 0, fullMs: 0, expectedTrips: 0, lostPickUps: 0, lostReturns: 0 };
}

export function addTo(total: Tally, part: Tally): Tally {
  total.knownMs += part.knownMs;
  total.emptyMs += part.emptyMs;
  total.fullMs += part.fullMs;
  total.expectedTrips += part.expectedTrips;
  total.lostPickUps += part.lostPickUps;
  total.lostReturns += part.lostReturns;
  return total;
}

export function totalOf(tallies: Tally[]): Tally {
  return tallies.reduce(addTo, newTally());
}

/** An estimate has no use for more digits. */
export function roundTrips(trips: number): number {
  return Number(trips.toFixed(3));
}

export function serviceOf({ knownMs, emptyMs, fullMs, lostPickUps, lostReturns }: Tally): Service {
  return {
    knownHours: knownMs / HOUR_MS,
    emptyShare: knownMs > 0 ? emptyMs / knownMs : null,
    fullShare: knownMs > 0 ? fullMs / knownMs : null,
    lostPickUps: roundTrips(lostPickUps),
    lostReturns: roundTrips(lostReturns),
    lostTrips: roundTrips(lostPickUps + lostReturns),
  };
}
