// Cataldi's option of one target station: only it has rules, is scored and is forecast. The others are still read,
// since its rules may mention them.
import { optionError, quote } from '@portent/domain';
import type { Grid } from './grid.ts';
import type { ModelOptions } from './options.ts';
import { samplesOf } from './samples.ts';

const MAX_LISTED_IDS = 5;

/** Without a target station, every station is one. */
export function isTarget(id: string, { targetStation }: ModelOptions): boolean {
  return targetStation === undefined || id === targetStation;
}

export function targetSamples(grid: Grid, samples: Int32Array, { targetStation }: ModelOptions): Int32Array {
  if (targetStation === undefined) return samples;
  const station = grid.stations.findIndex(({ id }) => id === targetStation);
  return station < 0 ? new Int32Array(0) : samplesOf(grid, samples, station);
}

/** Throws if the target station is unknown, or has none of the training samples. */
export function checkTargetStation(grid: Grid, samples: Int32Array, options: ModelOptions): void {
  const { targetStation } = options;
  if (targetStation === undefined || targetSamples(grid, samples, options).length > 0) return;
  const named = `names the station ${quote(targetStation)}`;
  if (grid.stations.some(({ id }) => id === targetStation))
    throw optionError(
      'targetStation',
      `${named}, which is never known at two ticks a horizon apart in the training period. Give a longer history, a longer --max-gap or a smaller --test-share.`,
    );
  const namesake = grid.stations.find(({ name }) => name?.toLowerCase() === targetStation.toLowerCase());
  const listed = grid.stations.slice(0, MAX_LISTED_IDS).map(({ id }) => quote(id));
  const advice = namesake
    ? `The station of that name has the id ${quote(namesake.id)}.`
    : `The ids are ${listed.join(', ')}${grid.stations.length > listed.length ? ' and more' : ''}.`;
  throw optionError('targetStation', `${named}, which has no readings. ${advice}`);
}
