import type { Failure } from '@portent/domain';
import type { SharedOutput } from './shared-output.ts';

/** One job, as sent to every worker. */
export interface Assignment {
  id: number;
  job: string;
  shared: unknown;
  shards: unknown[];
  /** In shared memory: the index of the next shard that nobody has taken. */
  next: Int32Array;
  output?: SharedOutput;
}

export type ShardReport = { id: number; index: number } & ({ part: unknown } | { failure: Failure });

/** Takes shards one by one until none is left. A thread that is free sooner takes more. */
export function* claimShards(assignment: Assignment): Generator<number> {
  for (;;) {
    const index = Atomics.add(assignment.next, 0, 1);
    if (index >= assignment.shards.length) return;
    yield index;
  }
}

export function abandonShards(assignment: Assignment): void {
  Atomics.store(assignment.next, 0, assignment.shards.length);
}
