// Flags to try when there is no sequence, or far too many.
import { counted, grouped } from '@portent/domain';
import type { Mined } from '../colocate/mine.ts';
import {
  adviseOnPatterns,
  type Run,
  suggestFlags,
  TOO_MANY,
  withFlags,
} from '../colocate/suggest/settings.ts';
import type { SequencesOptions } from './options.ts';
import type { FoundSequences } from './search.ts';

/** A suggested --min-count keeps about this many sequences. */
const WANTED_SEQUENCES = 50;

/** Sequences multiply with their steps, and with the types in each step. */
export function withShortSequences(flags: string[], { length, maxLength }: SequencesOptions): string[] {
  return [
    ...new Set([
      ...flags,
      ...(maxLength === 2 ? [] : ['--max-length 2']),
      ...(length > 2 ? ['--length 2'] : []),
    ]),
  ];
}

function minCountFlag(supports: number[]): string {
  const last = supports[Math.min(WANTED_SEQUENCES, supports.length) - 1];
  const isWidelyTied = supports[2 * WANTED_SEQUENCES] === last && supports[0] > last;
  return `--min-count ${isWidelyTied ? last + 1 : last}`;
}

export async function adviseOnSequences(
  run: Run & { options: SequencesOptions },
  mined: Mined,
  { sequences, supports }: FoundSequences,
): Promise<string[]> {
  const { length, minCount } = run.options;
  if (sequences.length > TOO_MANY) {
    const flags =
      supports[TOO_MANY] < supports[0] ? [minCountFlag(supports)] : withShortSequences([], run.options);
    return [withFlags(`${grouped(sequences.length)} sequences are too many to read.`, flags)];
  }
  if (sequences.length > 0) return [];
  if (supports.length > 0)
    return [
      withFlags(`No sequence was seen more than ${counted(supports[0], 'time')}.`, [minCountFlag(supports)]),
    ];
  if (mined.network.parted.types.length < 2) return adviseOnPatterns(run, mined);
  const flags = [
    ...(await suggestFlags(run, 'wider', mined.network)),
    ...(length > 2 ? ['--length 2'] : []),
    ...(minCount > 1 ? ['--min-count 1'] : []),
  ];
  return [withFlags('No sequence was found.', flags, 'Raise --within or --distance.')];
}
