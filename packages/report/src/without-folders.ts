import { dirname, normalize, sep } from 'node:path';

/** A path begins a text, or follows a space, a quote or a bracket. So "Noise/Other" and a URL hold none. */
const PATH_START = String.raw`(?<=^|[\s"'(=])`;
/** The folders of a path that begins at a root, a drive, the home folder or the working one. */
const ANCHORED_FOLDERS = String.raw`(?:[A-Za-z]:|~|\.\.?)?[/\\](?:[^\s"/\\]+[/\\])+|\.\.?[/\\]`;

function escaped(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
}

/**
 * Cuts the folders off each path in a text, since a page is passed on and they tell of its author's machine. A path
 * that is relative, or has spaces in it, cannot be told from words, and is found only by the `knownPaths`.
 */
export function withoutFolders(text: string, knownPaths: string[] = []): string {
  const known = knownPaths
    .flatMap((path) => [dirname(path), dirname(normalize(path))])
    .filter((folder) => folder !== '.')
    .sort((a, b) => b.length - a.length)
    .map((folder) => escaped(folder + sep));
  const folders = [...new Set(known), ANCHORED_FOLDERS].join('|');
  return text.replace(new RegExp(`${PATH_START}(?:${folders})`, 'g'), '');
}
