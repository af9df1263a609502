import {
  binNames,
  concatenate,
  countBelow,
  type Dictionary,
  type ItemLists,
  openDataRef,
  quantileCuts,
  type TableColumn,
  type TableData,
} from '@portent/domain';

/** Gives each cell's item, or -1. A column of few distinct numbers keeps them as they are. */
function itemCoder(
  { name, values }: TableColumn,
  cells: ArrayLike<number>[],
  bins: number,
  items: Dictionary,
): (cell: number) => number {
  if (values) {
    const codes = values.map((value) => items.codeOf(`${name}=${value}`));
    return (cell) => (cell < 0 ? -1 : codes[cell]);
  }
  const numbers = concatenate(Float64Array, cells).filter((value) => !Number.isNaN(value));
  const distinct = new Set<number>();
  for (let row = 0; row < numbers.length && distinct.size <= bins; row++) distinct.add(numbers[row]);
  const isFew = distinct.size <= bins;
  const cuts = isFew ? [...distinct].sort((a, b) => a - b) : quantileCuts(numbers, bins);
  const codes = (isFew ? cuts.map((value) => `${name}=${value}`) : binNames(name, cuts)).map((item) =>
    items.codeOf(item),
  );
  return (cell) => (Number.isNaN(cell) ? -1 : codes[countBelow(cuts, cell)]);
}

/** Each row is a basket of `column=value` items, with numbers in bins of equal frequency. */
export function* tableBaskets(table: TableData, bins: number, items: Dictionary): Generator<ItemLists> {
  const parts = table.parts.map(openDataRef);
  const coders = table.columns.map((column, index) =>
    itemCoder(
      column,
      parts.map((part) => part[index]),
      bins,
      items,
    ),
  );
  for (const part of parts) {
    const rows = part[0].length;
    const baskets = { starts: new Int32Array(rows + 1), items: new Int32Array(rows * coders.length) };
    let size = 0;
    for (let row = 0; row < rows; baskets.starts[++row] = size) {
      for (let column = 0; column < coders.length; column++) {
        const item = coders[column](part[column][row]);
        if (item >= 0) baskets.items[size++] = item;
      }
    }
    yield { starts: baskets.starts, items: baskets.items.subarray(0, size) };
  }
}
