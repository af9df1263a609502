import type { Analysis } from '@portent/domain';
import { linkJob, participationJob } from './graph-jobs.ts';
import { colocateOptions } from './options.ts';
import { mineColocations } from './patterns.ts';
import { permutationJob } from './permutations.ts';
import type { ColocateResult } from './result.ts';
import { scatterJob, summaryJob } from './slabs.ts';

export const colocateAnalysis: Analysis<
  { events: 'events' },
  typeof colocateOptions,
  { colocate: ColocateResult },
  ColocateResult
> = {
  name: 'colocate',
  inputs: { events: 'events' },
  options: colocateOptions,
  jobs: [summaryJob, scatterJob, linkJob, participationJob, permutationJob],
  result: ({ colocate }) => colocate,
  run: async ({ events }, options, { executor }) => ({
    colocate: (await mineColocations(events, options, executor)).result,
  }),
};
