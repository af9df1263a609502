import type { Analysis } from '@portent/domain';
import { chanceJob } from './chance/participation.ts';
import { surroundingsJob } from './chance/surroundings.ts';
import { linkJob, participationJob } from './graph-jobs.ts';
import { mineColocations } from './mine.ts';
import { colocateOptions } from './options.ts';
import { permutationJob } from './permutations.ts';
import { placesJob } from './places.ts';
import type { ColocateResult } from './result.ts';
import { scatterJob, summaryJob } from './slabs.ts';
import { probeJob } from './suggest/probes.ts';
import { adviseOnPatterns, suggestingAtLimits } from './suggest/settings.ts';

export const colocateAnalysis: Analysis<
  { events: 'events' },
  typeof colocateOptions,
  { colocate: ColocateResult },
  ColocateResult
> = {
  name: 'colocate',
  inputs: { events: 'events' },
  options: colocateOptions,
  jobs: [
    summaryJob,
    scatterJob,
    linkJob,
    participationJob,
    permutationJob,
    surroundingsJob,
    chanceJob,
    placesJob,
    probeJob,
  ],
  result: ({ colocate }) => colocate,
  async run({ events }, options, { executor }) {
    const run = { data: events, options, executor };
    const mined = await suggestingAtLimits(run, () => mineColocations(events, options, executor));
    const warnings = [...mined.result.warnings, ...(await adviseOnPatterns(run, mined))];
    return { colocate: { ...mined.result, warnings } };
  },
};
