import { buildIfStale } from '../../scripts/set-up.js';

/** Brings a build up to date before the tests run, and again before each run in watch mode. */
export async function keepBuilt(project, build) {
  // Under Nx, the build is a task that the tests depend on, so it has just run.
  if (process.env.NX_TASK_TARGET_TARGET === 'test') return;
  await buildIfStale(build);
  project.onTestsRerun(() => buildIfStale(build));
}
