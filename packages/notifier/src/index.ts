export { kpiAnalysis } from './kpi/analysis.ts';
export { notifierJobs } from './jobs.ts';
export { kpiOptions } from './kpi/options.ts';
export { notifierOptions } from './service/options.ts';
