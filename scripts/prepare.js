// npm runs this before it packs, and in its own clone for an install from a git URL.
import { exitWith, runQuietly, setUp } from './set-up.js';

// A global install would pass these on, and the build's own tools would be installed globally too.
for (const name of ['npm_config_global', 'npm_config_prefix', 'npm_config_location', 'npm_config_dry_run'])
  delete process.env[name];
await setUp();
await runQuietly('npm exec --no -- nx run @portent/cli:types --output-style=static').catch(exitWith);
