// What the name of a column of numbers says that it counts.
import { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { hasWord } from '../table/role.ts';
import * as words from './station-words.ts';

/** `places` may be the free ones or all of them, and `available` may be bikes or free places. */
export type CountKind = 'bikes' | 'bikes of a type' | 'docks' | 'capacity' | 'places' | 'available';

type Named = Pick<ColumnSample, 'words'>;

const COUNT_WORDS = [
  ...words.BIKE_WORDS,
  ...words.VEHICLE_WORDS,
  ...words.OCCUPIED_WORDS,
  ...words.DOCK_WORDS,
  ...words.FREE_WORDS,
  ...words.AVAILABLE_WORDS,
  ...words.CAPACITY_WORDS,
  ...words.FILLER_WORDS,
];
/** A file's own name and the folders nearest to it may say what it is about. */
const TELLING_PATH_PARTS = 3;
/** A bike station or two may be named after a car park. */
const LEAST_CAR_PARK_SHARE = 0.2;

export function wordsOf(text: string): Named {
  return new ColumnSample(0, text, []);
}

export function countKind(column: Named): CountKind | undefined {
  const has = (patterns: string[]): boolean => hasWord(column, patterns);
  if (has(words.NOT_COUNT_WORDS)) return undefined;
  if (has(words.ELECTRIC_WORDS) || has(words.MECHANICAL_WORDS))
    return has(['*dock*', '*slot*', 'stands', '*space*', '*places']) ? undefined : 'bikes of a type';
  if (has(words.OCCUPIED_WORDS)) return 'bikes';
  if (has(['capac*', 'kapa*'])) return 'capacity';
  const isFree = has(words.FREE_WORDS);
  const isAvailable = has(words.AVAILABLE_WORDS);
  if (has(words.DOCK_WORDS)) {
    if (isFree || isAvailable) return 'docks';
    return has(words.CAPACITY_WORDS) ? 'capacity' : 'places';
  }
  if (has(words.BIKE_WORDS) || has(words.VEHICLE_WORDS)) return has(['max*']) ? 'capacity' : 'bikes';
  if (isFree) return 'docks';
  if (isAvailable) return 'available';
  return has(words.CAPACITY_WORDS) ? 'capacity' : undefined;
}

/** "free_spaces" names a count and nothing else, whereas "Place Verte" names a station. */
export function namesOnlyCount(column: Named): boolean {
  return (
    countKind(column) !== undefined && column.words.every((word) => hasWord({ words: [word] }, COUNT_WORDS))
  );
}

export function pathWords({ source }: Header): Named {
  return wordsOf(source.split(/[\\/]/).slice(-TELLING_PATH_PARTS).join(' '));
}

/** Whether the names of the file or of its columns speak of car parks. */
export function isAboutCarParks(header: Header): boolean {
  const named = header.columns.filter((column) => hasWord(column, words.CAR_PARK_WORDS));
  if (named.length >= LEAST_CAR_PARK_SHARE * header.columns.length) return true;
  const path = pathWords(header);
  return hasWord(path, words.CAR_PARK_WORDS) && !hasWord(path, words.BIKE_WORDS);
}
