import { withArena } from './arena.ts';

/**
 * The mean, over the hits, of the precision among all that score at least as high; so tied scores form one step.
 * Null without hits. It takes linear time.
 */
export function averagePrecision(hitScores: Float32Array, missScores: Float32Array): number | null {
  if (hitScores.length === 0) return null;
  return withArena((arena) =>
    arena.kernels.averagePrecision(
      arena.put(hitScores),
      hitScores.length,
      arena.put(missScores),
      missScores.length,
    ),
  );
}
