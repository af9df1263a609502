import { type DataRef, openDataRef } from './data-ref.ts';

export interface Plan<Shared, Shard> {
  /** What every shard needs. It travels to each worker once. */
  shared: Shared;
  shards: Shard[];
  /** The work is too little to repay starting a thread or a trip through a queue. */
  small?: boolean;
}

/** Writes a shard's output as it goes, where the executor has somewhere to write. */
export type Emit = (bytes: Uint8Array) => void;

/**
 * Work that splits into shards. What `plan` and `run` return is plain data and typed arrays, since it crosses
 * threads and machines. No step may depend on the number of workers: that makes results the same everywhere.
 */
export interface Job<Input, Shared, Shard, Part, Result> {
  /** Unique: a worker finds the job by it. */
  name: string;
  plan(input: Input): Plan<Shared, Shard>;
  /** Pure and seeded, so a shard may run twice. */
  run(shared: Shared, shard: Shard, emit?: Emit): Part;
  /** `parts` are in the order of the shards. */
  merge(parts: Part[], input: Input): Result;
}

/** A job as its caller sees it. */
export type JobFor<Input, Result> = Job<Input, unknown, unknown, unknown, Result>;

/** A job as a worker sees it. */
export type ShardRunner = Pick<JobFor<unknown, unknown>, 'name' | 'run'>;

export interface Progress {
  /** The name of the running job. */
  stage: string;
  done: number;
  total: number;
}

export interface Executor {
  execute<Input, Result>(job: JobFor<Input, Result>, input: Input): Promise<Result>;
  /** Fetches a reference's content, for the analysis itself to read. */
  open<Content>(ref: DataRef<Content>): Promise<Content>;
}

/** Runs every shard on this thread, for a job that is itself part of a shard. */
export function runHere<Input, Result>(job: JobFor<Input, Result>, input: Input): Result {
  const { shared, shards } = job.plan(input);
  return job.merge(
    shards.map((shard) => job.run(shared, shard)),
    input,
  );
}

export const inlineExecutor: Executor = {
  execute: (job, input) => new Promise((resolve) => resolve(runHere(job, input))),
  open: (ref) => Promise.resolve(openDataRef(ref)),
};

export interface Range {
  start: number;
  /** Exclusive. */
  end: number;
}

/** Cuts the numbers below `total` into consecutive ranges of `size`. */
export function rangesOf(total: number, size: number): Range[] {
  return Array.from({ length: Math.ceil(total / size) }, (_, index) => ({
    start: index * size,
    end: Math.min(total, (index + 1) * size),
  }));
}
