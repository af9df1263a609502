// All memory comes from one arena. Nothing is freed singly: a caller takes a mark and later releases to it.
import { outOfMemory } from './host';

const PAGE_BYTES: u64 = 65536;
/** Kernels may read one vector past the end of an array. */
const OVERREAD_BYTES: u64 = 16;
const ADDRESS_LIMIT: u64 = 0xffff0000;

let top: usize = (__heap_base + 15) & ~15;

function grow(wantedBytes: u64): void {
  if (wantedBytes > ADDRESS_LIMIT) outOfMemory(<f64>wantedBytes);
  const missingPages = <i32>(wantedBytes / PAGE_BYTES) + 1 - memory.size();
  // Growing is slow, so grow by half when there is room for it.
  if (memory.grow(max(missingPages, memory.size() >> 1)) < 0 && memory.grow(missingPages) < 0) {
    outOfMemory(<f64>wantedBytes);
  }
}

/** 16-byte aligned, and not cleared. */
export function allocate(bytes: u64): usize {
  const start = top;
  const end = (<u64>start + bytes + 15) & ~15;
  if (end + OVERREAD_BYTES > <u64>memory.size() * PAGE_BYTES) grow(end + OVERREAD_BYTES);
  top = <usize>end;
  return start;
}

/** `allocate` for the host, whose numbers are doubles. */
export function reserve(bytes: f64): usize {
  return allocate(<u64>bytes);
}

export function mark(): usize {
  return top;
}

export function release(marked: usize): void {
  top = marked;
}

/** An instance of an unmanaged class, all fields zero. */
export function create<T>(): T {
  const address = allocate(offsetof<T>());
  memory.fill(address, 0, offsetof<T>());
  return changetype<T>(address);
}
