import { Span } from './span';

function gatherAs<T>(values: usize, indexes: Span<i32>, count: i32): usize {
  const gathered = Span.of<T>(count);
  for (let at = 0; at < count; at++) gathered[at] = changetype<Span<T>>(values)[indexes[at]];
  return changetype<usize>(gathered);
}

/** The values at the indexes. Each has 1, 4 or 8 `bytes`. */
export function gather(values: usize, bytes: i32, indexes: Span<i32>, count: i32): usize {
  if (bytes == 1) return gatherAs<u8>(values, indexes, count);
  return bytes == 4 ? gatherAs<u32>(values, indexes, count) : gatherAs<u64>(values, indexes, count);
}
