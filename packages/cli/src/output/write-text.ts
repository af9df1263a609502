import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { fileError, inChunks } from '@portent/domain';
import { byWatchingShell, replaceFile } from './output-files.ts';

export type Text = string | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const STANDARD_OUTPUT = 1;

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
  await replaceFile(
    path,
    async (draft) => {
      const file = await open(draft, 'w');
      await write(file.fd).finally(() => file.close());
    },
    byWatchingShell,
  ).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}
