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
  const whole = new type(parts.reduce((length, part) => length + part.length, 0));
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

/** How many of the ascending values are less than `bound`. */
export function countBelow(ascending: ArrayLike<number>, bound: number): number {
  let low = 0;
  for (let high = ascending.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}
