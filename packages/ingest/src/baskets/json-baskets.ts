// Baskets as JSON: a list of lists, or a list on each line.
import { type Dictionary, type ItemLists, packLists, rangesOf } from '@portent/domain';
import { headOf } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { isJsonLines, jsonKindOf, jsonLines, readJson } from '../files/json.ts';
import type { Source } from '../files/source.ts';
import type { Ledger } from '../ledger.ts';
import { tidy } from '../table/cell-text.ts';
import { BASKETS_PER_BATCH } from './part-gatherer.ts';

const SNIFF_BYTES = 2 ** 16;
/** A first line that is an empty list, or one that begins with something other than a text. */
const PLAIN_LIST = /^\s*\[\s*((-?\d|true|false|null)[^\r\n]*)?\][ \t]*([\r\n]|$)/;

export async function holdsJsonLists(source: Source, decoding: Decoding): Promise<boolean> {
  return (
    (await jsonKindOf(source, decoding)) === 'lists' ||
    PLAIN_LIST.test(await headOf(source, decoding, SNIFF_BYTES))
  );
}

async function* recordsOf(source: Source, decoding: Decoding): AsyncGenerator<unknown[]> {
  if (await isJsonLines(source, decoding)) {
    for await (const lines of jsonLines(source, decoding)) yield lines.map(({ value }) => value);
    return;
  }
  const document = await readJson(source, decoding, 'loose');
  const isNested = Array.isArray(document) && (document.length === 0 || document.some(Array.isArray));
  const records: unknown[] = isNested ? document : [document];
  for (const { start, end } of rangesOf(records.length, BASKETS_PER_BATCH)) yield records.slice(start, end);
}

function isBasket(record: unknown): record is (string | number | boolean | null)[] {
  return Array.isArray(record) && record.every((item) => item === null || typeof item !== 'object');
}

/** An empty list is a basket too. A null is no item. */
export async function* jsonBaskets(
  source: Source,
  decoding: Decoding,
  ledger: Ledger,
  items: Dictionary,
): AsyncGenerator<ItemLists> {
  let number = 0;
  for await (const records of recordsOf(source, decoding)) {
    const baskets: number[][] = [];
    for (const record of records) {
      number++;
      if (!isBasket(record)) {
        ledger.reject('it is no list of texts or numbers', () => `${source.name}, record ${number}`);
        continue;
      }
      const texts = record.map((item) => tidy(String(item ?? ''))).filter((text) => text !== '');
      baskets.push([...new Set(texts)].map((text) => items.codeOf(text)));
    }
    ledger.rows += records.length;
    yield packLists(baskets);
  }
}
