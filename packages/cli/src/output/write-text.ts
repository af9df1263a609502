import { once } from 'node:events';
import {
  accessSync,
  constants,
  createWriteStream,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { chmod, open, rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError, flagOf, optionError, PortentError } from '@portent/domain';

export type Text = string | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const STANDARD_OUTPUT = 1;
const CHUNK_LENGTH = 2 ** 16;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Joins small pieces, since each write is a system call. */
function* inChunks(pieces: Iterable<string | Uint8Array>): Generator<string | Uint8Array> {
  let chunk = '';
  for (const piece of pieces) {
    if (typeof piece === 'string' && (chunk += piece).length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
    if (typeof piece !== 'string') yield piece;
  }
  yield chunk;
}

function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

/** The file that `path` leads to, through any links. */
function targetOf(path: string): string {
  return statOf(path)?.isFile() ? realpathSync(path) : resolve(path);
}

/** Has `write` fill a file beside `path` and then renames it, so that `path` appears whole or not at all. */
export async function replaceFile(path: string, write: (path: string) => Promise<void>): Promise<void> {
  const existing = statOf(path);
  // A device or a pipe cannot be replaced.
  if (existing && (!existing.isFile() || path.startsWith('/dev/'))) return write(path);
  const target = targetOf(path);
  const draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.part`);
  const discard = (): void => rmSync(draft, { force: true });
  const stop = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    await write(draft);
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    discard();
  }
}

/** To a file, or to standard output if there is no path. */
export async function writeText(path: string | undefined, content: Text): Promise<void> {
  const chunks =
    typeof content === 'string' ? [content] : Symbol.iterator in content ? inChunks(content) : content;
  if (path === undefined || path === '-') {
    for await (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
    return;
  }
  try {
    await replaceFile(path, (draft) => pipeline(chunks, createWriteStream(draft)));
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** As `writeText`, for a writer that needs a file descriptor. */
export async function withDescriptor(
  path: string | undefined,
  write: (descriptor: number) => Promise<void>,
): Promise<void> {
  if (path === undefined || path === '-') return write(STANDARD_OUTPUT);
  await replaceFile(path, async (draft) => {
    const file = await open(draft, 'w');
    await write(file.fd).finally(() => file.close());
  }).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}

/** Before any long work: each output, by the name of its option, can be written and overwrites no other file in use. */
export function checkOutputs(
  outputs: Record<string, string | undefined>,
  inputs: (string | undefined)[],
): void {
  const inUse = new Map<string, string>();
  for (const [name, path] of Object.entries(outputs)) {
    if (path === undefined || path === '-' || path.startsWith('/dev/')) continue;
    try {
      if (statOf(path)?.isDirectory())
        throw new PortentError('input', `Cannot write ${path}: it is a folder.`);
      accessSync(dirname(resolve(path)), constants.W_OK);
      const isInput = inputs.some((input) => input !== undefined && targetOf(input) === targetOf(path));
      const user = isInput ? 'an input' : inUse.get(targetOf(path));
      if (user)
        throw optionError(name, `would overwrite ${path}, which is also ${user}. Choose another file.`);
      inUse.set(targetOf(path), flagOf(name));
    } catch (error) {
      throw fileError('write', path, error);
    }
  }
}
