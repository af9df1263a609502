import type { Analysis } from '@portent/domain';
import { colocateAnalysis } from '../colocate/analysis.ts';
import { mineColocations } from '../colocate/patterns.ts';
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
    const mined = await mineColocations(events, options, executor);
    const sequences = await mineSequences(
      mined,
      { length, minCount, maxResults, withinMs: within.ms },
      executor,
    );
    const warnings =
      sequences.length > 0 || mined.prevalent.length === 0
        ? mined.result.warnings
        : ['No sequence was found. Raise --within, or lower --length or --min-count.'];
    return { sequences: { ...mined.result, warnings, sequences } };
  },
};
