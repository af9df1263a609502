import { BasketScanner } from '@portent/core-wasm';
import { Dictionary, type ItemLists, listAt, listCount, packLists } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { wholeLines } from '../files/lines.ts';
import type { Source } from '../files/source.ts';
import { tidy } from '../table/cell-text.ts';
import { tableText } from '../table/table-text.ts';

const NO_BREAK_SPACE = '\u00a0';
const SNIFF_BYTES = 2 ** 16;

/** White space separates items, unless at least half as many lines have a comma, a semicolon or a tab. */
function delimiterOf(head: Buffer): string {
  const lines = head
    .toString('latin1', 0, SNIFF_BYTES)
    .split(/[\r\n]+/)
    .map((line) => line.replace(/"[^"]*"/g, '""').trim());
  const linesWith = (delimiter: string): number => lines.filter((line) => line.includes(delimiter)).length;
  const [best] = ['\t', ';', ','].sort((a, b) => linesWith(b) - linesWith(a));
  return linesWith(best) > 0 && 2 * linesWith(best) >= linesWith(' ') ? best : ' ';
}

/** Reads one basket a line, and numbers the items in `items`. Each batch lasts until the next is asked for. */
export async function* basketLines(
  source: Source,
  decoding: Decoding,
  items: Dictionary,
): AsyncGenerator<ItemLists> {
  let scanner: BasketScanner | undefined;
  const codes: number[] = [];
  let isIdentity = true;
  let isOneToOne = true;
  const used = new Set<number>();
  for await (const written of wholeLines(source.name, (await tableText(source, decoding)).chunks)) {
    const lines = written.includes(NO_BREAK_SPACE)
      ? Buffer.from(written.toString().replaceAll(NO_BREAK_SPACE, ' '))
      : written;
    const baskets = (scanner ??= new BasketScanner(delimiterOf(lines))).scan(lines);
    for (const text of scanner.texts(codes.length)) {
      const code = items.codeOf(tidy(text));
      isIdentity &&= code === codes.length;
      isOneToOne &&= used.size < used.add(code).size;
      codes.push(code);
    }
    if (!isIdentity) baskets.items = baskets.items.map((item) => codes[item]);
    // Two spellings of one item, such as with its accent apart, may share a basket.
    yield isOneToOne
      ? baskets
      : packLists(Array.from({ length: listCount(baskets) }, (_, row) => [...new Set(listAt(baskets, row))]));
  }
}
