export { type JobFinder, serveShards } from './shard-worker.ts';
export * from './thread-executor.ts';
