// Compiles the kernels and wraps them in a module, so that loading them needs no file access.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
mkdirSync('dist', { recursive: true });
// --debug keeps function names, which profiles need; the code is optimized all the same.
const { error } = await asc.main(['--outFile', 'dist/kernels.wasm', '--debug'], { stderr: process.stderr });
if (error) process.exit(1);
writeFileSync('dist/binary.js', `export const base64 = '${readFileSync('dist/kernels.wasm', 'base64')}';\n`);
