import type { Arena } from './arena.ts';
import type { Address } from './exports.ts';

/** The size of the kernel's Entry in 32-bit words. It begins with an address and a length. */
const ENTRY_WORDS = 3;

/** The texts of a kernel's dictionary, from code `first` on. */
export function dictionaryTexts(arena: Arena, dictionary: Address, first: number): string[] {
  const [size, address] = arena.view(Uint32Array, dictionary, 2);
  const entries = arena.view(Uint32Array, address, size * ENTRY_WORDS);
  const memory = Buffer.from(entries.buffer);
  const texts: string[] = [];
  for (let at = first * ENTRY_WORDS; at < entries.length; at += ENTRY_WORDS)
    texts.push(memory.toString('utf8', entries[at], entries[at] + entries[at + 1]));
  return texts;
}
