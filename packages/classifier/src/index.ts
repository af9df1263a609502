export { forecastAnalysis } from './forecast/analysis.ts';
export { forecast, type ForecastInput, type ForecastRun } from './forecast/forecast.ts';
export { type ForecastModel, parseForecastModel } from './forecast/model.ts';
export { forecastOptions, resolveForecastOptions } from './forecast/options.ts';
export { classifierJobs } from './jobs.ts';
export { evaluateAnalysis, predictAnalysis, trainAnalysis } from './tables/analyses.ts';
export { describeModel, parseClassifier } from './tables/model.ts';
