import { serveAnalyses, type Service } from '@portent/runtime/service';
import { minerAnalyses } from '../analyses.ts';
import { watchForDrift } from './live-drift.ts';

const analyses = await serveAnalyses('miner', minerAnalyses);

export const service: Service = {
  name: 'miner',
  apis: (host) => ({ MinerService: analyses.handlers(host) }),
  work: analyses.work,
  jobs: analyses.jobs,
  tasks: [],
  routines: [watchForDrift],
};
