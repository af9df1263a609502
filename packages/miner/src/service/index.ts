import { ServedAnalysis, type Service } from '@portent/runtime/service';
import { mineAnalysis } from '../itemsets/analysis.ts';
import { minerJobs } from '../jobs.ts';

const mine = new ServedAnalysis('miner', mineAnalysis);

export const service: Service = {
  name: 'miner',
  options: {},
  apis: (host) => ({
    MinerService: {
      Mine: ['write', (request) => mine.start(host, request)],
    },
  }),
  work: [mine],
  jobs: minerJobs,
  tasks: [],
  routines: [],
};
