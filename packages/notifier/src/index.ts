export { notifierAnalyses } from './analyses.ts';
export { kpiOptions } from './kpi/options.ts';
export type { KpiResult } from './kpi/result.ts';
export { alertLines } from './kpi/view.ts';
export { notifierOptions } from './service/options.ts';
