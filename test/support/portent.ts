import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/portent.js');
export const hasShared = Boolean(process.env.PORTENT_SHARED);
export const shared = (path) => resolve(process.env.PORTENT_SHARED ?? '', path);

/** Runs a program to its end. */
export function execute(program, args, { input = '', ...options } = {}) {
  return new Promise((done) => {
    const child = execFile(
      program,
      args.map(String),
      { maxBuffer: 2 ** 29, ...options },
      (error, stdout, stderr) => done({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

export const portent = (args, options) => execute(process.execPath, [CLI, ...args], options);

export async function portentJson(args, options) {
  const { code, stdout, stderr } = await portent([...args, '--format', 'json'], options);
  if (code !== 0) throw new Error(`portent ${args.join(' ')} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** A folder that lasts as long as the test file. `file(name, content)` gives a path in it, and may write it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'portent-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content = undefined) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}
