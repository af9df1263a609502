export { mineAnalysis } from './itemsets/analysis.ts';
export { mineOptions, streamOption } from './itemsets/options.ts';
export { minerJobs } from './jobs.ts';
export { writtenItem } from './itemsets/miner.ts';
export { colocateAnalysis, sequencesAnalysis } from './colocation/analyses.ts';
export { clusterAnalysis, driftAnalysis } from './clusters/analyses.ts';
export { hotspotsAnalysis } from './exploration/hotspots.ts';
export { periodsAnalysis } from './exploration/periods.ts';
export { profileAnalysis } from './exploration/profile.ts';
