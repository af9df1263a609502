import {
  type BasketsData,
  Dictionary,
  type ItemLists,
  listCount,
  oneOf,
  optional,
  type OptionsOf,
  type Read,
  storeInMemory,
  type StorePart,
  text,
  wholeNumber,
  withDefault,
} from '@portent/domain';
import { columnsOptions, readColumns } from '../columns/read-columns.ts';
import { type Decoding, decodingFor } from '../files/decoding.ts';
import { jsonKindOf } from '../files/json.ts';
import { peek } from '../files/peek.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { SNIFF_BYTES, sniffDialect } from '../table/dialect.ts';
import { tableText } from '../table/table-text.ts';
import { basketLines } from './basket-lines.ts';
import { isLongHeader, longBaskets } from './long-baskets.ts';
import { ENTRIES_PER_PART, PartGatherer } from './part-gatherer.ts';
import { tableBaskets } from './table-baskets.ts';

export const basketsOptions = {
  layout: optional(
    oneOf('baskets', 'table', 'long'),
    'a basket a line, a basket a row, or an item a row (default: by the name and header of the file)',
  ),
  basket: optional(text('COLUMN'), "long: column of the basket's id"),
  item: optional(text('COLUMN'), 'long: column of the item'),
  bins: withDefault(wholeNumber(2, 1000), '4', 'table: bins of equal frequency for each column of numbers'),
  ...columnsOptions,
};

type Options = OptionsOf<typeof basketsOptions> & { timezone: string };

async function layoutOf(source: Source, options: Options, decoding: Decoding): Promise<Options['layout']> {
  if (options.basket ?? options.item) return 'long';
  if (/\.(dat|baskets?)(\.gz)?$/i.test(source.name)) return 'baskets';
  if (/\.arff(\.gz)?$/i.test(source.name)) return 'table';
  if ((await jsonKindOf(source, decoding)) === 'lists') return 'baskets';
  const stream = await peek((await tableText(source, decoding)).chunks, SNIFF_BYTES);
  await stream.close();
  const { names } = sniffDialect(source.name, stream.head, {
    isHeader: (cells) => isLongHeader(cells, options),
    columns: options.columns,
  });
  if (isLongHeader(names, options)) return 'long';
  return names.length === 1 && !/\.([ct]sv|xlsx|parquet|jsonl?|ndjson)(\.gz)?$/i.test(source.name)
    ? 'baskets'
    : 'table';
}

export async function readBaskets(
  sources: Source[],
  given: OptionsOf<typeof basketsOptions>,
  storePart: StorePart,
): Promise<Read<BasketsData>> {
  const options = { ...given, timezone: 'UTC' };
  const ledger = new Ledger(nameOf(sources));
  const decoding = decodingFor(options, ledger);
  const items = new Dictionary();
  const data: BasketsData = { rows: 0, items: items.texts, entries: 0, parts: [] };
  const gatherer = new PartGatherer();
  const flush = async (): Promise<void> => {
    const baskets = gatherer.take();
    if (baskets) data.parts.push(await storePart({ baskets }));
  };
  const take = async (batches: AsyncIterable<ItemLists> | Iterable<ItemLists>): Promise<void> => {
    for await (const batch of batches) {
      gatherer.add(batch);
      data.rows += listCount(batch);
      data.entries += batch.items.length;
      if (gatherer.entries >= ENTRIES_PER_PART) await flush();
    }
  };

  const layout = options.layout ?? (await layoutOf(sources[0], options, decoding));
  const table = layout === 'table' ? await readColumns(sources, options, storeInMemory) : undefined;
  if (table) await take(tableBaskets(table.data, options.bins, items));
  else if (layout === 'long') await take(longBaskets(sources, options, ledger, items));
  else for (const source of sources) await take(basketLines(source, decoding, items));
  await flush();
  if (layout === 'long' && !options.layout && !options.item)
    ledger.note(
      'Each row was read as one item of a basket. If a row is a whole basket, give --layout table.',
    );
  if (layout === 'baskets') ledger.rows = data.rows;
  if (!table) ledger.check();
  return { data, report: table?.report ?? ledger.report() };
}
