import { serveShards } from '@portent/runtime';
import { findJob } from './analyses.ts';

serveShards(findJob);
