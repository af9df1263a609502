import { allocate } from './arena';

/** An address read as an array of numbers or references, without a length or bounds checks. */
@unmanaged
export class Span<T> {
  [key: number]: T;

  @inline
  static of<T>(length: i64): Span<T> {
    return changetype<Span<T>>(allocate(<u64>length * sizeof<T>()));
  }

  @inline
  static zeros<T>(length: i64): Span<T> {
    const span = Span.of<T>(length);
    span.clear(<i32>length);
    return span;
  }

  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(this.address(index));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(this.address(index), value);
  }

  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + <usize>index * sizeof<T>();
  }

  /** The span that begins at `index`. */
  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(this.address(index));
  }

  /** The 16 bytes that begin at `index`. */
  @inline
  vector(index: i32): v128 {
    return v128.load(this.address(index));
  }

  @inline
  setVector(index: i32, value: v128): void {
    v128.store(this.address(index), value);
  }

  @inline
  clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, <usize>length * sizeof<T>());
  }

  @inline
  copyFrom(source: Span<T>, length: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), <usize>length * sizeof<T>());
  }
}

/** An address read as an array of instances of an unmanaged class, laid end to end. */
@unmanaged
export class Records<T> {
  [key: number]: T;

  @inline
  static of<T>(length: i64): Records<T> {
    return changetype<Records<T>>(allocate(<u64>length * offsetof<T>()));
  }

  @inline
  @operator('[]')
  get(index: i32): T {
    return changetype<T>(changetype<usize>(this) + <usize>index * offsetof<T>());
  }

  @inline
  from(index: i32): Records<T> {
    return changetype<Records<T>>(this.get(index));
  }

  @inline
  clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, <usize>length * offsetof<T>());
  }
}
