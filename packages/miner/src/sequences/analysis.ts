import type { Analysis } from '@portent/domain';
import { colocateAnalysis } from '../colocate/analysis.ts';
import { mineColocations } from '../colocate/mine.ts';
import { suggestingAtLimits } from '../colocate/suggest/settings.ts';
import { adviseOnSequences, withShortSequences } from './advice.ts';
import { sequencesOptions } from './options.ts';
import type { SequencesResult } from './result.ts';
import { mineSequences, sequenceJob } from './search.ts';

export const sequencesAnalysis: Analysis<
  { events: 'events' },
  typeof sequencesOptions,
  { sequences: SequencesResult },
  SequencesResult
> = {
  name: 'sequences',
  inputs: { events: 'events' },
  options: sequencesOptions,
  jobs: [...colocateAnalysis.jobs, sequenceJob],
  result: ({ sequences }) => sequences,
  async run({ events }, options, { executor }) {
    const { length, minCount, maxResults, within } = options;
    const run = { data: events, options, executor };
    const { mined, found } = await suggestingAtLimits(
      run,
      async () => {
        const mined = await mineColocations(events, options, executor);
        const wanted = { length, minCount, maxResults, withinMs: within.ms };
        return { mined, found: await mineSequences(mined, wanted, executor) };
      },
      (flags) => withShortSequences(flags, options),
    );
    const warnings = [...mined.result.warnings, ...(await adviseOnSequences(run, mined, found))];
    return { sequences: { ...mined.result, warnings, sequences: found.sequences } };
  },
};
