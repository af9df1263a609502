import { exec } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * @typedef {object} Build
 * @property {string} name
 * @property {string[]} projects The Nx projects whose `build` target makes the outputs.
 * @property {string[]} inputs Files and folders, which must cover the inputs of those targets.
 * @property {string[]} outputs
 */

/**
 * The kernels, the map's script and the code from the protos, which are all that the tests of a package need.
 * @type {Build}
 */
export const GENERATED_CODE = {
  name: 'generated-code',
  projects: ['@portent/core-wasm', '@portent/report', '@portent/runtime'],
  inputs: [
    'package-lock.json',
    'proto',
    'packages/core-wasm/asconfig.json',
    'packages/core-wasm/assembly',
    'packages/core-wasm/build.js',
    'packages/report/build-browser.js',
    'packages/report/build.js',
    'packages/report/src/map',
    'packages/runtime/build.js',
  ],
  outputs: ['packages/core-wasm/dist', 'packages/report/generated', 'packages/runtime/generated'],
};

/**
 * The command and the library.
 * @type {Build}
 */
export const PRODUCT = {
  name: 'product',
  projects: ['@portent/cli'],
  inputs: ['package.json', 'package-lock.json', 'tsconfig.base.json', 'proto', 'packages'],
  outputs: [...GENERATED_CODE.outputs, 'packages/console/generated', 'dist'],
};

/** These are left out of a folder's hash: outputs, caches, tests, and the types that only `prepare` builds. */
const UNHASHED = /^(node_modules|dist|generated|\.cache|index\.d\.ts|.*\.test\.ts)$/;
/** A build waits up to ten minutes for another one to end. */
const LOCK_RETRIES = { retries: 2400, factor: 1, minTimeout: 250 };

/**
 * Runs a step and shows its output only if it fails, so that standard output holds nothing but results.
 * @param {string} command
 * @returns {Promise<void>}
 */
export function runQuietly(command) {
  return new Promise((resolve, reject) => {
    exec(command, { cwd: root, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (error) reject(new Error(`Set-up failed at: ${command}\n${stdout}${stderr}`));
      else resolve();
    });
  });
}

/**
 * @param {string} path
 * @returns {string[]} The file at `path`, the files under the folder at `path`, or none if nothing is there.
 */
function filesAt(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false });
  if (!stats) return [];
  if (!stats.isDirectory()) return [path];
  const names = readdirSync(join(root, path)).filter((name) => !UNHASHED.test(name));
  return names.sort().flatMap((name) => filesAt(`${path}/${name}`));
}

/**
 * @param {string[]} paths
 * @returns {string} A hash of the names and contents of the files there.
 */
function hashOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesAt)) {
    hash.update(`${file}\0`);
    hash.update(readFileSync(join(root, file)));
  }
  return hash.digest('hex');
}

/**
 * @param {string} path
 * @returns {string | undefined}
 */
function readStamp(path) {
  return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}

/**
 * Installs the dependencies of a folder if its lock file has changed since they were last installed.
 * @param {string} folder
 * @returns {Promise<void>}
 */
export async function installIfStale(folder = '.') {
  const stamp = join(root, folder, 'node_modules', '.portent-lock-hash');
  const lockFile = readFileSync(join(root, folder, 'package-lock.json'));
  const lockHash = createHash('sha256').update(lockFile).digest('hex');
  if (readStamp(stamp) === lockHash) return;
  process.stderr.write('Installing and building. The first time takes about a minute.\n');
  await runQuietly(`cd ${folder} && npm ci --include=dev --ignore-scripts --loglevel=error`);
  writeFileSync(stamp, lockHash);
}

/**
 * Has Nx build, unless the inputs and outputs are as the last build left them.
 * Nx alone would take seconds to find that out, and would replace the outputs under tests that are running.
 * @param {Build} build
 * @returns {Promise<void>}
 */
export async function buildIfStale({ name, projects, inputs, outputs }) {
  const folder = join(root, '.cache', 'builds');
  const stamp = join(folder, name);
  const isFresh = () => readStamp(stamp) === hashOf(inputs) + hashOf(outputs);
  mkdirSync(folder, { recursive: true });
  // This module also runs before the dependencies are installed, so it cannot import one at its top.
  const { lock } = await import('proper-lockfile');
  const unlock = await lock(folder, { retries: LOCK_RETRIES });
  try {
    if (isFresh()) return;
    // The inputs are hashed first, so that an edit made during the build leaves the stamp stale.
    const inputsHash = hashOf(inputs);
    await runQuietly(
      `npm exec --no -- nx run-many --targets=build --projects=${projects.join()} --output-style=static`,
    );
    writeFileSync(stamp, inputsHash + hashOf(outputs));
  } finally {
    await unlock();
  }
}

/**
 * Ends a script with the output of the step that failed, and no stack trace.
 * @param {Error} error
 * @returns {never}
 */
export function exitWith(error) {
  process.stderr.write(`${error.message}\n`);
  process.exit(1);
}

/**
 * Installs the dependencies if the lock file has changed, then builds whatever is stale.
 * @returns {Promise<void>}
 */
export async function setUp() {
  await installIfStale().catch(exitWith);
  await buildIfStale(PRODUCT).catch(exitWith);
}
