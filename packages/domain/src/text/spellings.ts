/** The cells that count as missing, once they are trimmed. */
export const MISSING_SPELLINGS: readonly string[] = [
  '',
  '?',
  'NULL',
  'null',
  'Null',
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  'NaN',
  'nan',
  '\\N',
  '(null)',
];

/** What each spelling of a boolean means, in lower case. */
export const TRUTH_SPELLINGS: ReadonlyMap<string, boolean> = new Map([
  ...['1', '1.0', '1,0', 'true', 't', 'yes', 'y'].map((word) => [word, true] as const),
  ...['0', '0.0', '0,0', 'false', 'f', 'no', 'n'].map((word) => [word, false] as const),
]);
