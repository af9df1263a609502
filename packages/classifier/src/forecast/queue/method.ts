import * as z from 'zod/mini';
import type { QueueMethod, Trainer } from '../method.ts';
import { LOOKBACK_HOURS, ticksIn } from '../observed.ts';

/** The queue alone. Every model has its rates, so there is nothing more to learn. */
export const queueMethod: QueueMethod<null, null> & Trainer<null> = {
  kind: 'queue',
  jobs: [],
  train: () => Promise.resolve(null),
  searchSpace: () => ({}),
  schema: () => z.null(),
  lookbackTicks: (options) => ticksIn(LOOKBACK_HOURS, options.step.ms),
  prepare: () => null,
  correct: (_, queue) => queue.probabilities,
  topics: (_, queue) => Array.from(queue.cells, () => []),
  ruleCount: () => 0,
  mainRules: () => [],
};
