// The chance that an event stands in a row instance once the types are shuffled, by sequential importance sampling.
// Each other type in turn is dealt to the neighbours that could still complete an instance, on condition that one of
// them gets it, and the trial is weighted by the chance of that. So rare patterns take no more trials than common ones.
import type { Random } from '@portent/domain';

export interface Deal {
  /** The events of each of the pattern's other types. */
  totals: number[];
  /** All events but the one in the centre. */
  population: number;
  areNeighbours: (a: number, b: number) => boolean;
  random: Random;
}

/** A search that takes longer counts as a success, which can only lower the lift. */
const MAX_SEARCH_STEPS = 10_000;

/** Whether one point of each group can be chosen so that all are neighbours. */
function hasClique(groups: number[][], areNeighbours: Deal['areNeighbours']): boolean {
  const chosen: number[] = [];
  let steps = 0;
  const complete = (): boolean => {
    if (chosen.length === groups.length) return true;
    for (const point of groups[chosen.length]) {
      if (++steps > MAX_SEARCH_STEPS) return true;
      if (!chosen.every((other) => areNeighbours(point, other))) continue;
      chosen.push(point);
      if (complete()) return true;
      chosen.pop();
    }
    return false;
  };
  return complete();
}

/** The hypergeometric chance that some of `drawn` events are among the `total` of a type. */
function chanceOfAny(drawn: number, total: number, population: number): number {
  let none = 1;
  for (let at = 0; at < drawn && none > 1e-12; at++) none *= 1 - total / (population - at);
  return 1 - none;
}

/** An unbiased estimate for the event whose neighbours are the points from `start` up to `end`. */
export function trial(start: number, end: number, deal: Deal): number {
  const { totals, areNeighbours, random } = deal;
  const groups: number[][] = [];
  let open: number[] = [];
  for (let point = start; point < end; point++) open.push(point);
  let { population } = deal;
  let weight = 1;
  for (const total of totals) {
    if (open.length === 0) return 0;
    const chance = chanceOfAny(open.length, total, population);
    weight *= chance;
    // The first point to get the type is where the chance of none so far falls to this level.
    const level = 1 - random() * chance;
    const dealt: number[] = [];
    const rest: number[] = [];
    let none = 1;
    for (let at = 0; at < open.length; at++) {
      const share = (total - dealt.length) / (population - at);
      none *= 1 - share;
      const isDealt = dealt.length > 0 ? random() < share : none <= level || at === open.length - 1;
      (isDealt ? dealt : rest).push(open[at]);
    }
    groups.push(dealt);
    population -= total;
    if (groups.length < totals.length)
      open = rest.filter((point) => dealt.some((other) => areNeighbours(point, other)));
  }
  return hasClique(groups, areNeighbours) ? weight : 0;
}
