import { create } from './arena';
import { Scanner } from './delimited';
import { Records, Span } from './span';

const FIRST_CAPACITY = 256;
const POOL_BYTES = 16384;

@unmanaged
class Entry {
  text: Span<u8>;
  length: i32;
  hash: u32;
}

/** The up to 8 bytes from `at` that lie within `length`. */
export function wordAt(text: Span<u8>, at: i32, length: i32): u64 {
  const word = load<u64>(text.address(at));
  return length - at >= 8 ? word : word & ((u64(1) << (u64(length - at) * 8)) - 1);
}

function hashOf(text: Span<u8>, length: i32): u32 {
  let hash = <u64>length;
  for (let at = 0; at < length; at += 8) {
    hash = (hash ^ wordAt(text, at, length)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return <u32>((hash * 0x9e3779b97f4a7c15) >> 32);
}

function isSameText(a: Span<u8>, b: Span<u8>, length: i32): bool {
  for (let at = 0; at < length; at += 8) if (wordAt(a, at, length) != wordAt(b, at, length)) return false;
  return true;
}

/** Numbers distinct texts from 0, in the order met. Open addressing, at most half full. */
@unmanaged
export class Dictionary {
  /** The host reads these two. */
  size: i32;
  entries: Records<Entry>;
  capacity: i32;
  /** A code plus one, or 0 where free. */
  slots: Span<i32>;
  pool: Span<u8>;
  poolRoom: i32;

  codeOf(text: Span<u8>, length: i32): i32 {
    const hash = hashOf(text, length);
    const mask = 2 * this.capacity - 1;
    let slot = (<i32>hash) & mask;
    for (; this.slots[slot] != 0; slot = (slot + 1) & mask) {
      const entry = this.entries[this.slots[slot] - 1];
      if (entry.hash == hash && entry.length == length && isSameText(entry.text, text, length)) {
        return this.slots[slot] - 1;
      }
    }
    const added = this.entries[this.size++];
    added.text = this.keep(text, length);
    added.length = length;
    added.hash = hash;
    this.slots[slot] = this.size;
    if (this.size == this.capacity) this.resize(2 * this.capacity);
    return this.size - 1;
  }

  resize(capacity: i32): void {
    const entries = Records.of<Entry>(capacity);
    memory.copy(changetype<usize>(entries), changetype<usize>(this.entries), this.size * offsetof<Entry>());
    const slots = Span.zeros<i32>(2 * capacity);
    for (let code = 0; code < this.size; code++) {
      let slot = <i32>entries[code].hash;
      while (slots[slot & (2 * capacity - 1)] != 0) slot++;
      slots[slot & (2 * capacity - 1)] = code + 1;
    }
    this.entries = entries;
    this.slots = slots;
    this.capacity = capacity;
  }

  private keep(text: Span<u8>, length: i32): Span<u8> {
    if (length > this.poolRoom) {
      this.poolRoom = max(length, POOL_BYTES);
      this.pool = Span.of<u8>(this.poolRoom);
    }
    const kept = this.pool;
    kept.copyFrom(text, length);
    this.pool = kept.from(length);
    this.poolRoom -= length;
    return kept;
  }
}

export function createDictionary(): Dictionary {
  const dictionary = create<Dictionary>();
  dictionary.resize(FIRST_CAPACITY);
  return dictionary;
}

export function readCodes(
  scanner: Scanner,
  column: i32,
  rows: i32,
  dictionary: Dictionary,
  codes: Span<i32>,
): void {
  for (let row = 0; row < rows; row++) {
    const cell = scanner.cell(row, column);
    codes[row] = dictionary.codeOf(cell.text, cell.length);
  }
}
