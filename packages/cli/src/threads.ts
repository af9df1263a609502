import { availableParallelism } from 'node:os';
import { optional, type Progress, wholeNumber } from '@portent/domain';
import { ThreadExecutor } from '@portent/runtime';

export const threadsOption = optional(wholeNumber(1, 256), 'threads to use (default: one for each core)');

export function threadExecutor(
  threads: number = availableParallelism(),
  onProgress?: (progress: Progress) => void,
): ThreadExecutor {
  return new ThreadExecutor({ threads, workerUrl: new URL('./worker.cjs', import.meta.url), onProgress });
}
