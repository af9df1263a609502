// Prints what tests depend on outside the repository. Nx hashes it, so a change here makes cached results stale.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

console.log(process.version, process.platform, process.arch);
const shared = process.env.PORTENT_SHARED;
if (shared && existsSync(shared)) {
  const names = readdirSync(shared, { recursive: true, encoding: 'utf8' });
  for (const name of names.sort()) {
    const stats = statSync(join(shared, name), { throwIfNoEntry: false });
    if (stats?.isFile()) console.log(name, stats.size, stats.mtimeMs);
  }
}
