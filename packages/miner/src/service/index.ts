import { ServedAnalysis, type Service } from '@portent/runtime/service';
import { colocateAnalysis, sequencesAnalysis } from '../colocation/analyses.ts';
import { mineAnalysis } from '../itemsets/analysis.ts';
import { minerJobs } from '../jobs.ts';

const mine = new ServedAnalysis('miner', mineAnalysis);
const colocate = new ServedAnalysis('miner', colocateAnalysis);
const sequences = new ServedAnalysis('miner', sequencesAnalysis);

export const service: Service = {
  name: 'miner',
  options: {},
  apis: (host) => ({
    MinerService: {
      Mine: ['write', (request) => mine.start(host, request)],
      Colocate: ['write', (request) => colocate.start(host, request)],
      FindSequences: ['write', (request) => sequences.start(host, request)],
    },
  }),
  work: [mine, colocate, sequences],
  jobs: minerJobs,
  tasks: [],
  routines: [],
};
