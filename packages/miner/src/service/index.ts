import type { Service } from '@portent/runtime/service';
import { minerJobs } from '../jobs.ts';

export const service: Service = {
  name: 'miner',
  options: {},
  apis: () => ({}),
  work: [],
  jobs: minerJobs,
  tasks: [],
  routines: [],
};
