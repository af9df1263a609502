import type { FileMetaData, RowGroup } from 'hyparquet';
import { Piscina } from 'piscina';
import { withCpuBudget } from './cpu-budget.ts';
import type { DecodedColumn, RowGroupTask } from './parquet-thread.js';

const HEAP_MIB = 2048;
const IDLE_MS = 10_000;
const LEAST_CPU_MS = 5000;
/** Sound pages decode about a hundred times faster than these. */
const SLOWEST_VALUES_PER_MS = 50;
const SLOWEST_BYTES_PER_MS = 1000;

let pool: Piscina<RowGroupTask, DecodedColumn[]> | undefined;
/** One at a time, so that no group spends its time in the queue. */
let turn: Promise<unknown> = Promise.resolve();

export function valuesIn({ columns }: RowGroup): number {
  return columns.reduce((sum, { meta_data: column }) => sum + Number(column?.num_values ?? 0), 0);
}

function allowedCpuMs(group: RowGroup): number {
  const bytes = Number(group.total_byte_size);
  return Math.ceil(LEAST_CPU_MS + valuesIn(group) / SLOWEST_VALUES_PER_MS + bytes / SLOWEST_BYTES_PER_MS);
}

/** A damaged page can make the library loop or fill the heap, so it runs on a thread that can be ended. */
export function decodeRowGroup(
  file: { bytes: Uint8Array; metadata: FileMetaData; columns: string[] },
  group: RowGroup,
): Promise<DecodedColumn[]> {
  const decoded = turn.then(async () => {
    const threads = (pool ??= new Piscina<RowGroupTask, DecodedColumn[]>({
      filename: new URL('./parquet-thread.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: IDLE_MS,
      atomics: 'disabled',
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MIB },
      // A second damaged column fails after the first has been reported.
    }).on('error', () => {}));
    const task = { ...file, metadata: { ...file.metadata, row_groups: [group] } };
    return withCpuBudget(allowedCpuMs(group), (signal) =>
      threads.run(task, { signal }).catch((cause: unknown) => {
        throw signal.aborted ? new Error('a page never ends', { cause }) : cause;
      }),
    );
  });
  turn = decoded.then(
    () => {},
    () => {},
  );
  return decoded;
}
