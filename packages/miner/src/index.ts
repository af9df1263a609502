export { minerAnalyses } from './analyses.ts';
