// A part of a dataset as Arrow IPC, which any Arrow library can read.
import type { Columns, ItemLists, NumberArray } from '@portent/domain';
import {
  Field,
  Int32,
  List,
  makeData,
  makeVector,
  Table,
  tableFromIPC,
  tableToIPC,
  type Vector,
} from 'apache-arrow';

function listVector({ starts, items }: ItemLists): Vector {
  return makeVector(
    makeData({
      type: new List(new Field('item', new Int32())),
      length: starts.length - 1,
      valueOffsets: starts,
      child: makeData({ type: new Int32(), data: items }),
    }),
  );
}

export function toArrow(columns: Columns): Uint8Array {
  const vectors = Object.entries(columns).map(([name, column]): [string, Vector] => [
    name,
    'starts' in column ? listVector(column) : makeVector(column as Int32Array),
  ]);
  return tableToIPC(new Table(Object.fromEntries(vectors)), 'file');
}

export function fromArrow(bytes: Uint8Array): Columns {
  const { schema, data } = tableFromIPC(bytes).batches[0];
  const columns = data.children.map(
    ({ length, values, valueOffsets, children }, index): [string, NumberArray | ItemLists] => {
      const { name } = schema.fields[index];
      if (children.length === 0) return [name, (values as NumberArray).subarray(0, length)];
      const starts = (valueOffsets as Int32Array).subarray(0, length + 1);
      return [name, { starts, items: (children[0].values as Int32Array).subarray(0, starts[length]) }];
    },
  );
  return Object.fromEntries(columns);
}
