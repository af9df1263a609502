import { ServedAnalysis, type Service } from '@portent/runtime/service';
import {
  clusterAnalysis,
  colocateAnalysis,
  driftAnalysis,
  hotspotsAnalysis,
  mineAnalysis,
  minerJobs,
  periodsAnalysis,
  profileAnalysis,
  sequencesAnalysis,
} from '../index.ts';
import { watchForDrift } from './live-drift.ts';

const served = {
  mine: new ServedAnalysis('miner', mineAnalysis),
  colocate: new ServedAnalysis('miner', colocateAnalysis),
  sequences: new ServedAnalysis('miner', sequencesAnalysis),
  periods: new ServedAnalysis('miner', periodsAnalysis),
  hotspots: new ServedAnalysis('miner', hotspotsAnalysis),
  profile: new ServedAnalysis('miner', profileAnalysis),
  cluster: new ServedAnalysis('miner', clusterAnalysis),
  drift: new ServedAnalysis('miner', driftAnalysis),
};

export const service: Service = {
  name: 'miner',
  options: {},
  apis: (host) => ({
    MinerService: {
      Mine: ['write', (request) => served.mine.start(host, request)],
      Colocate: ['write', (request) => served.colocate.start(host, request)],
      FindSequences: ['write', (request) => served.sequences.start(host, request)],
      FindPeriods: ['write', (request) => served.periods.start(host, request)],
      FindHotspots: ['write', (request) => served.hotspots.start(host, request)],
      Profile: ['write', (request) => served.profile.start(host, request)],
      Cluster: ['write', (request) => served.cluster.start(host, request)],
      DetectDrift: ['write', (request) => served.drift.start(host, request)],
    },
  }),
  work: Object.values(served),
  jobs: minerJobs,
  tasks: [],
  routines: [watchForDrift],
};
