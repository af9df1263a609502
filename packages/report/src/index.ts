export { forecastReport } from './forecast-report.ts';
export type { PageContext } from './page.ts';
export { mineReport } from './mine-report.ts';
export { evaluateReport, trainReport } from './classifier-report.ts';
export { colocationReport } from './colocation-report.ts';
export { dashboard } from './dashboard.ts';
export { digestHtml } from './digest.ts';
export { clusterReport, driftReport } from './cluster-reports.ts';
export { hotspotsReport, periodsReport, profileReport } from './exploration-reports.ts';
