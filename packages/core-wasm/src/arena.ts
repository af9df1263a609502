import { base64 } from '#binary';
import {
  type ArrayType,
  grouped,
  type ItemLists,
  listCount,
  type NumberArray,
  PortentError,
} from '@portent/domain';
import type { Address, Kernels } from './exports.ts';

const PAGE_BYTES = 2 ** 16;
const MAX_BYTES = 2 ** 32;
const FIRST_PAGES = 16;
const MIB = 2 ** 20;
/** WASM memory never shrinks, so an arena that has grown past this is dropped rather than kept for reuse. */
const MAX_KEPT_BYTES = 128 * MIB;

let compiled: WebAssembly.Module | undefined;

/** One instance of the kernels, with its memory. */
export class Arena {
  readonly kernels: Kernels;
  /** Receives the output of a kernel that streams. The bytes are valid only during the call. */
  drain: (bytes: Uint8Array) => void = () => {};
  readonly #memory: WebAssembly.Memory;

  constructor(maxBytes: number = MAX_BYTES) {
    compiled ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    this.#memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: maxBytes / PAGE_BYTES });
    const outOfMemory = (wantedBytes: number): never => {
      throw new PortentError(
        'limit',
        `Out of memory: one step needs ${grouped(Math.ceil(wantedBytes / MIB))} MiB and could not get it ` +
          `(the limit is ${grouped(maxBytes / MIB)} MiB). Use a smaller input or stricter thresholds.`,
      );
    };
    const instance = new WebAssembly.Instance(compiled, {
      env: { memory: this.#memory },
      host: {
        outOfMemory,
        drain: (address: Address, length: number) => this.drain(this.view(Uint8Array, address, length)),
      },
    });
    this.kernels = instance.exports as unknown as Kernels;
  }

  get bytes(): number {
    return this.#memory.buffer.byteLength;
  }

  /** Room for `length` values, not cleared. */
  reserve(type: ArrayType<NumberArray>, length: number): Address {
    return this.kernels.reserve(length * type.BYTES_PER_ELEMENT) >>> 0;
  }

  put(values: NumberArray): Address {
    const address = this.reserve(Uint8Array, values.byteLength);
    this.view(Uint8Array, address, values.byteLength).set(
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
    return address;
  }

  putLists(lists: ItemLists): Address {
    return this.kernels.itemLists(listCount(lists), this.put(lists.starts), this.put(lists.items));
  }

  /** A typed array over the WASM memory. Growing the memory detaches it, so use it before anything else allocates. */
  view<Values extends NumberArray>(type: ArrayType<Values>, address: Address, length: number): Values {
    return new type(this.#memory.buffer, address >>> 0, length);
  }

  take<Values extends NumberArray>(type: ArrayType<Values>, address: Address, length: number): Values {
    return this.view(type, address, length).slice() as Values;
  }
}

let kept: Arena | undefined;

/** Calls `work` with this thread's arena, and afterwards frees all that it allocated there. */
export function withArena<Result>(work: (arena: Arena) => Result): Result {
  kept ??= new Arena();
  const arena = kept;
  const marked = arena.kernels.mark();
  try {
    return work(arena);
  } finally {
    arena.kernels.release(marked);
    arena.drain = () => {};
    if (arena.bytes > MAX_KEPT_BYTES) kept = undefined;
  }
}
