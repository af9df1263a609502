import { serveShards } from '@portent/runtime';
import { findJob } from './jobs.ts';

serveShards(findJob);
