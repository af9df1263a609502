export { minerJobs } from './jobs.ts';
