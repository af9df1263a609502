import { Ledger } from '../ledger.ts';

export interface Decoding {
  /** Overrides detection, but not a byte-order mark. */
  encoding?: string | undefined;
  sheet?: string | undefined;
  note(text: string): void;
}

export function decodingFor({ encoding, sheet }: Omit<Decoding, 'note'>, ledger: Ledger): Decoding {
  return { encoding, sheet, note: (text) => ledger.note(text) };
}
