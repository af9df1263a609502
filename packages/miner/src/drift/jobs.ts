import type { Points } from '@portent/core-wasm';
import { type Job, seededRandom } from '@portent/domain';
import { type ClusterModel, testBatch } from '../cluster/model.ts';
import type { DriftBatch } from './result.ts';

type DriftSettings = { model: ClusterModel; tolerance: number; seed: number };

/** Compares each batch of rows with the model's training rows. Each batch is one shard. */
export const driftJob: Job<
  DriftSettings & { batches: Points[] },
  DriftSettings,
  Points,
  DriftBatch,
  DriftBatch[]
> = {
  name: 'drift.detect',
  plan: ({ batches, ...shared }) => ({ shared, shards: batches, small: batches.length < 8 }),
  run: ({ model, tolerance, seed }, batch) => testBatch(model, batch, tolerance, seededRandom(seed)),
  merge: (batches) => batches,
};
