import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Runs a step and shows its output only if it fails, so that standard output holds nothing but results.
 * @param {string} command
 * @returns {void}
 */
export function runQuietly(command) {
  const step = spawnSync(command, { cwd: root, shell: true, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (step.status === 0) return;
  process.stderr.write(`${step.stdout}${step.stderr}\nSet-up failed at: ${command}\n`);
  process.exit(1);
}

/**
 * Installs the dependencies if the lock file has changed, then builds whatever is stale.
 * @returns {void}
 */
export function setUp() {
  const stamp = join(root, 'node_modules', '.portent-lock-hash');
  const lockHash = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lockHash) {
    process.stderr.write('Installing and building. The first time takes about a minute.\n');
    runQuietly('npm ci --include=dev --ignore-scripts --loglevel=error');
    writeFileSync(stamp, lockHash);
  }
  runQuietly('npm exec --no -- nx run @portent/cli:build --output-style=static');
}
