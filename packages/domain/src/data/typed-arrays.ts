export type NumberArray =
  Uint8Array | Int8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface ArrayType<Values extends NumberArray> {
  new (length: number): Values;
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** An array that reaches worker threads without being copied. */
export function sharedArray<Values extends NumberArray>(type: ArrayType<Values>, length: number): Values {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

export function concatenate<Values extends NumberArray>(
  type: ArrayType<Values>,
  parts: ArrayLike<number>[],
): Values {
  return fill(new type(parts.reduce((length, part) => length + part.length, 0)), parts);
}

function fill<Values extends NumberArray>(whole: Values, parts: ArrayLike<number>[]): Values {
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The index of the first largest of `values[start]` to `values[end - 1]`, counted from `start`. */
export function indexOfLargest(
  values: ArrayLike<number>,
  start: number = 0,
  end: number = values.length,
): number {
  let best = start;
  for (let index = start + 1; index < end; index++) if (values[index] > values[best]) best = index;
  return best - start;
}

/** How many of the ascending values are less than `bound`. Those before `start` count as less, and none from `end` on. */
export function countBelow(
  ascending: ArrayLike<number>,
  bound: number,
  start: number = 0,
  end: number = ascending.length,
): number {
  let low = start;
  for (let high = end; low < high;) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The values in shared memory: themselves, if they are there already. */
export function toShared<Values extends NumberArray>(values: Values): Values {
  return joinShared(values.constructor as ArrayType<Values>, [values]);
}

/** The parts end to end, in shared memory. Parts that lie there in that way already are not copied. */
export function joinShared<Values extends NumberArray>(type: ArrayType<Values>, parts: Values[]): Values {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const follows = (part: Values, index: number): boolean =>
    part.buffer === parts[0].buffer &&
    (index === 0 || part.byteOffset === parts[index - 1].byteOffset + parts[index - 1].byteLength);
  if (parts[0]?.buffer instanceof SharedArrayBuffer && parts.every(follows))
    return new type(parts[0].buffer, parts[0].byteOffset, length);
  return fill(sharedArray(type, length), parts);
}
