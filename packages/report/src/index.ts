export { forecastReport } from './forecast-report.ts';
export type { PageContext } from './page.ts';
export { mineReport } from './mine-report.ts';
