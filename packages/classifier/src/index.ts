export { forecastAnalysis, forecastZone } from './forecast/analysis.ts';
export { forecastOptions } from './forecast/options.ts';
export { classifierJobs } from './jobs.ts';
export { evaluateAnalysis, predictAnalysis, trainAnalysis } from './tables/analyses.ts';
export { describeModel, parseClassifier } from './tables/model.ts';
export { evaluateOptions, trainOptions } from './tables/options.ts';
