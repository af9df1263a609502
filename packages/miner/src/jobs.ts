import type { ShardRunner } from '@portent/domain';
import { driftJob } from './clusters/analyses.ts';
import { clusterJob } from './clusters/clustering.ts';
import { linkJob, participationJob } from './colocation/graph-jobs.ts';
import { permutationJob } from './colocation/permutations.ts';
import { sequenceJob } from './colocation/sequences.ts';
import { scatterJob, surveyJob } from './colocation/slabs.ts';
import { cellCountJob } from './exploration/hotspots.ts';
import { periodogramJob } from './exploration/periods.ts';
import { countJob, rankJob, searchJob } from './itemsets/jobs.ts';

export const minerJobs: ShardRunner[] = [
  countJob,
  rankJob,
  searchJob,
  surveyJob,
  scatterJob,
  linkJob,
  participationJob,
  permutationJob,
  sequenceJob,
  periodogramJob,
  cellCountJob,
  clusterJob,
  driftJob,
];
