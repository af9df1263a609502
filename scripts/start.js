import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root, setUp } from './set-up.js';

await setUp();
// npm runs scripts in the repository's root, but paths in the arguments are relative to where it was typed.
process.chdir(process.env.INIT_CWD ?? root);
if (process.argv.length === 2) process.argv.push('demo');
await import(pathToFileURL(join(root, 'dist', 'portent.js')).href);
