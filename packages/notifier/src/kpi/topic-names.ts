import { foldName, optionError, quote, type ReportsData } from '@portent/domain';
import { type KpiOptions, parseRename } from './options.ts';

/** Makes a function that gives the name under which a category or sub-category is counted. Renamings may be chained. */
export function renamer(sets: ReportsData[], { rename = [] }: KpiOptions): (name: string) => string {
  const pairs = rename.map((entry) => parseRename(entry)!);
  const newNames = new Map(pairs.map(([from, to]) => [foldName(from), to]));
  const known = [
    ...sets.flatMap((set) => [...set.categories, ...set.subcategories]),
    ...pairs.map(([, to]) => to),
  ];
  const folded = new Set(known.map(foldName));
  for (const [from] of pairs) {
    if (!folded.has(foldName(from)))
      throw optionError(
        'rename',
        `names ${quote(from)}, which no report has as its category or sub-category.`,
      );
  }
  return (name) => {
    let renamed = name;
    for (let step = 0; step < pairs.length; step++) renamed = newNames.get(foldName(renamed)) ?? renamed;
    return renamed;
  };
}

/** Makes a function that gives a name's index in `names`, whatever its letter case, and appends a new name. */
export function numbering(names: string[], rename: (name: string) => string): (name: string) => number {
  const numbers = new Map<string, number>();
  return (written) => {
    const name = rename(written);
    const key = foldName(name);
    if (!numbers.has(key)) {
      numbers.set(key, names.length);
      names.push(name);
    }
    return numbers.get(key)!;
  };
}
