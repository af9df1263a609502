import { type Analysis, type ColocateResult, parseOptions, type SequencesResult } from '@portent/domain';
import { colocateOptions, sequencesOptions } from './options.ts';
import { mineColocations } from './patterns.ts';
import { mineSequences } from './sequences.ts';

export const colocateAnalysis: Analysis<{ events: 'events' }, { colocate: ColocateResult }> = {
  name: 'colocate',
  rpc: ['MinerService', 'Colocate'],
  inputs: { events: 'events' },
  options: colocateOptions,
  run: async ({ events }, given, executor) => ({
    colocate: (await mineColocations(events, parseOptions(colocateOptions, given), executor)).result,
  }),
};

export const sequencesAnalysis: Analysis<{ events: 'events' }, { sequences: SequencesResult }> = {
  name: 'sequences',
  rpc: ['MinerService', 'FindSequences'],
  inputs: { events: 'events' },
  options: sequencesOptions,
  async run({ events }, given, executor) {
    const options = parseOptions(sequencesOptions, given);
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
