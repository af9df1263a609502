import { ColumnSample } from './column-sample.ts';

/** What a column is for, and how to recognize it by its name and its values. */
export interface Role {
  /** As in "no column for the time". */
  meaning: string;
  /** Its usual whole names. Those in a later group serve only when no earlier group has a match. */
  names: string[][];
  /** The option that overrides all of this, if there is one. */
  option?: string;
  /**
   * Plain words that its name may contain, in any language, tried after `names` and group by group. "frei*" matches
   * any word that begins so, "*datum" any that ends so, and "free+bikes" a name that has both.
   */
  words?: string[][];
  /** Words, written in the same way, that rule a column out unless `names` has it. */
  unless?: string[];
  /** Whether a column's values allow the role. */
  fits?(column: ColumnSample): boolean;
  /** A column that has one of `names` serves whatever its values. */
  trustsNames?: boolean;
  /** Whether its values alone suggest the role. It is asked only if no name does. */
  suggests?(column: ColumnSample): boolean;
  /** Picks among columns that are equally likely, or gives undefined to ask the user. */
  choose?(columns: ColumnSample[]): ColumnSample | undefined;
}

/** "Station ID", "station_id" and "stationId" are one name. */
export function foldColumnName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether a name is the one given, or else one of the role's usual whole names. */
export function fitsRole(name: string, role: Role, given?: string): boolean {
  const folded = foldColumnName(name);
  return (given === undefined ? role.names.flat() : [given]).some(
    (usual) => foldColumnName(usual) === folded,
  );
}

function matchesWord(word: string, pattern: string): boolean {
  const stem = pattern.replaceAll('*', '');
  if (pattern.startsWith('*')) return pattern.endsWith('*') ? word.includes(stem) : word.endsWith(stem);
  return pattern.endsWith('*') ? word.startsWith(stem) : word === stem;
}

export function hasWord({ words }: Pick<ColumnSample, 'words'>, patterns: string[]): boolean {
  return patterns.some((pattern) =>
    pattern.split('+').every((part) => words.some((word) => matchesWord(word, part))),
  );
}

/** The columns that could serve a role, in groups from the likeliest to the least likely. */
export function* candidatesFor(
  role: Role,
  columns: ColumnSample[],
  isFree: (column: ColumnSample) => boolean,
): Generator<ColumnSample[]> {
  const fits = (column: ColumnSample): boolean => role.fits?.(column) ?? true;
  for (const group of role.names) {
    const named = columns.filter(({ name }) => fitsRole(name, { ...role, names: [group] }));
    yield named.filter((column) => role.trustsNames || column.cells.length === 0 || fits(column));
  }
  const others = columns.filter(
    (column) => column.cells.length > 0 && isFree(column) && !hasWord(column, role.unless ?? []),
  );
  for (const group of role.words ?? [])
    yield others.filter((column) => hasWord(column, group) && fits(column));
  yield others.filter((column) => role.suggests?.(column) && fits(column));
}
