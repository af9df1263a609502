export { classifierAnalyses } from './analyses.ts';
export { summaryLines } from './forecast/summary.ts';
export type { ForecastResult } from './forecast/result.ts';
export { planLines } from './rebalance/view.ts';
export { liveOptions } from './service/options.ts';
