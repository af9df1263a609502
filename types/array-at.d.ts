// `list.at(-1)` has the type of an element, as `list[index]` has: the caller knows that the index is in range.
interface Array<T> {
  at(index: number): T;
}

interface Float64Array {
  at(index: number): number;
}
