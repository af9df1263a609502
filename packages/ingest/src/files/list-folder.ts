import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { compareText } from '@portent/domain';
import { isHidden, strayReason } from './strays.ts';

function* pathsBelow(folder: string, prefix: string): Generator<string> {
  for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (!entry.isDirectory()) yield path;
    else if (isHidden(entry.name)) yield `${path}/`;
    else yield* pathsBelow(folder, `${path}/`);
  }
}

/** The paths within a folder of all its files, in order. A hidden folder is one entry, which ends in a slash. */
export function listFolder(folder: string): string[] {
  return [...pathsBelow(folder, '')].sort(compareText);
}

/** The files of a folder that a reader may open. */
export function dataFilesIn(folder: string): string[] {
  return listFolder(folder)
    .filter((path) => !strayReason(path))
    .map((path) => join(folder, path));
}
