import type { Task } from '../service/service.ts';
import { feedTasks } from './feed-tasks.ts';
import { fromJsonTask, toJsonTask } from './proto-json.ts';

/** The tasks of the routes that every process has. The threads of any service can run them. */
export const httpTasks: Task[] = [...feedTasks, fromJsonTask, toJsonTask];
