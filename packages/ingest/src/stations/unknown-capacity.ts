import type { Readings } from '@portent/domain';
import type { Ledger } from '../ledger.ts';

/** In place of a count of bikes, until all readings are in: only the free docks are known. */
export const UNKNOWN_BIKES = -2;

/** Takes the most free docks that a station ever had for its capacity, and so fills in its bikes. */
export function fillUnknownBikes({ starts, bikes, docks }: Readings, ledger: Ledger): void {
  if (!bikes.includes(UNKNOWN_BIKES)) return;
  ledger.note(
    'No capacity is given, so that of a station was taken to be the most free places that it ever had. "Full" is exact, but "empty" means only that.',
  );
  for (let station = 0; station + 1 < starts.length; station++) {
    const capacity = docks
      .subarray(starts[station], starts[station + 1])
      .reduce((most, free) => Math.max(most, free), 0);
    for (let row = starts[station]; row < starts[station + 1]; row++)
      if (bikes[row] === UNKNOWN_BIKES) bikes[row] = capacity - docks[row];
  }
}
