import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { hasWord } from '../table/role.ts';
import { likelyKey, repeats } from './basket-roles.ts';
import { ITEM_WORDS } from './basket-words.ts';
import type { RowLayout } from './choose-layout.ts';
import { numberedColumns } from './list-rows.ts';
import { oneHotColumns } from './one-hot.ts';

function itemColumns(header: Header, layout: RowLayout): ColumnSample[] {
  if (layout.kind === 'cell') return header.columns.filter(({ name }) => name === layout.column);
  return layout.kind === 'one-hot' ? oneHotColumns(header) : numberedColumns(header);
}

/** Where each row is a basket: the column that is named like an id, or else a first column that never repeats. */
export function idColumn(header: Header, layout: RowLayout): ColumnSample | undefined {
  const ofItems = itemColumns(header, layout);
  const key = likelyKey(header);
  if (key && !ofItems.includes(key)) return key;
  const [first] = header.columns;
  return ofItems.includes(first) || repeats(first) || hasWord(first, ITEM_WORDS) ? undefined : first;
}
