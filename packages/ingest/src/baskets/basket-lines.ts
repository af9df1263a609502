// Text with one basket a line.
import { BasketScanner } from '@portent/core-wasm';
import { type Dictionary, type ItemLists, listAt, listCount, packLists, quote } from '@portent/domain';
import type { Decoding } from '../files/decoding.ts';
import { wholeLines } from '../files/lines.ts';
import type { Source } from '../files/source.ts';
import type { Ledger } from '../ledger.ts';
import { isMissing, tidy } from '../table/cell-text.ts';
import { tableText } from '../table/table-text.ts';
import { hasLeadingLabel, isListHeading } from './list-rows.ts';
import { isSpmf, plainItems } from './spmf.ts';

const NO_BREAK_SPACE = '\u00a0';
const SNIFF_BYTES = 2 ** 16;
const SAMPLE_LINES = 200;
const NO_ITEM = -1;
/** A character of private use. It stands where a kept label was, so that a line with no items is still a basket. */
const LABEL_MARK = '\ue000';

/** How a file writes its lines. */
interface LineForm {
  delimiter: string;
  isSpmf: boolean;
  /** Lines above the baskets: Excel's "sep=;", or a heading. */
  headLines: number;
  /** Each line begins with an id, a count or a date. */
  hasLabel: boolean;
  /** All lines have as many cells, so that one such as NaN only fills a line up. */
  isPadded: boolean;
}

/** White space separates items, unless at least half as many lines have a comma, a semicolon, a tab or a bar. */
function delimiterOf(written: string[]): string {
  const lines = written.map((line) => line.replace(/"[^"]*"/g, '""').trim());
  const linesWith = (delimiter: string): number => lines.filter((line) => line.includes(delimiter)).length;
  const [best] = ['\t', ';', ',', '|'].sort((a, b) => linesWith(b) - linesWith(a));
  const hasMany = best === '|' ? lines.length : 0;
  return linesWith(best) > 0 && 2 * linesWith(best) >= Math.max(hasMany, linesWith(' ')) ? best : ' ';
}

function formOf(head: Buffer, ledger: Ledger): LineForm {
  const text = head.toString('utf8', 0, SNIFF_BYTES);
  const plain = { delimiter: ' ', isSpmf: isSpmf(text), headLines: 0, hasLabel: false, isPadded: false };
  if (plain.isSpmf) {
    ledger.roles.set('in the format of SPMF', '');
    if (/\s-2\s/.test(text)) ledger.note('Each sequence was read as one basket, without its order.');
    return plain;
  }
  const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(text)?.[1];
  const lines = text.split(/[\r\n]+/).slice(declared ? 1 : 0, head.length > SNIFF_BYTES ? -1 : undefined);
  const delimiter = declared ?? delimiterOf(lines.length > 0 ? lines : [text]);
  if (delimiter === ' ') return plain;
  const rows = lines
    .slice(0, SAMPLE_LINES)
    .map((line) => line.replace(/"([^"]*)"/g, (_, cell: string) => cell.replaceAll(delimiter, ' ')))
    .map((line) => line.split(delimiter).map(tidy))
    .filter((row) => row.some((cell) => cell !== ''));
  const hasHeading = rows.length > 1 && isListHeading(rows[0], rows.slice(1));
  const hasLabel = rows.length > 1 && hasLeadingLabel(rows.slice(Number(hasHeading)));
  if (hasHeading) ledger.note(`The first line, with ${quote(rows[0][0])}, was read as a heading.`);
  if (hasLabel)
    ledger.note(
      `The first cell of each line, such as ${quote(rows[1][0])}, was read as a label and not as an item.`,
    );
  const isPadded = rows.every(({ length }) => length === rows[0].length);
  return { ...plain, delimiter, headLines: Number(hasHeading) + (declared ? 1 : 0), hasLabel, isPadded };
}

/** The lines with nothing but items in them. Plain ones are not copied. `labels` gets those that are taken off. */
function itemsOnly(
  lines: Buffer,
  form: LineForm,
  headLines: number,
  names: Map<string, string>,
  labels?: string[],
): Buffer {
  if (!form.isSpmf && !form.hasLabel && headLines === 0 && !lines.includes(NO_BREAK_SPACE)) return lines;
  let text = lines.toString().replaceAll(NO_BREAK_SPACE, ' ');
  for (let line = 0; line < headLines; line++) text = text.replace(/^\s*.*/, '');
  if (form.isSpmf) text = plainItems(text, names);
  if (form.hasLabel)
    text = text.replace(new RegExp(`^([^\\${form.delimiter}\\r\\n]*).*`, 'gm'), (line, label: string) => {
      const rest = line.slice(label.length);
      if (!labels || line.replaceAll(form.delimiter, '').trim() === '') return rest;
      labels.push(tidy(label.replace(/^\s*"(.*)"\s*$/, '$1')));
      return LABEL_MARK + rest;
    });
  return Buffer.from(text);
}

/** The scanner leaves the quotes on a cell that has doubled ones inside. */
function unquoted(cell: string): string {
  return cell.includes('""') && /^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
}

/** Without padding, and with each item once: two spellings of one, such as with its accent apart, may share a basket. */
function cleaned(baskets: ItemLists, keepsEmpty: boolean): ItemLists {
  const lists = Array.from({ length: listCount(baskets) }, (_, row) =>
    [...new Set(listAt(baskets, row))].filter((item) => item !== NO_ITEM),
  );
  return packLists(lists.filter(({ length }) => keepsEmpty || length > 0));
}

/**
 * Reads one basket a line, and numbers the items in `items`. Each batch lasts until the next is asked for. If the lines
 * begin with labels, those are added to `labels`.
 */
export async function* basketLines(
  source: Source,
  decoding: Decoding,
  ledger: Ledger,
  items: Dictionary,
  labels?: string[],
): AsyncGenerator<ItemLists> {
  let form: LineForm | undefined;
  let scanner: BasketScanner | undefined;
  const names = new Map<string, string>();
  const codes: number[] = [];
  const used = new Set<number>([NO_ITEM]);
  let isIdentity = true;
  let isOneToOne = true;
  for await (const written of wholeLines(source.name, (await tableText(source, decoding)).chunks)) {
    form ??= formOf(written, ledger);
    const lines = itemsOnly(written, form, scanner ? 0 : form.headLines, names, labels);
    const keepsLabels = form.hasLabel && labels !== undefined;
    scanner ??= new BasketScanner(form.delimiter);
    const baskets = scanner.scan(lines);
    for (const cell of scanner.texts(codes.length)) {
      const text = tidy(names.get(cell) ?? unquoted(cell));
      const isPadding = form.isPadded && (isMissing(text) || text === 'None');
      if (isPadding) ledger.note(`${quote(text)} was read as padding and not as an item.`);
      const code = isPadding || (keepsLabels && cell === LABEL_MARK) ? NO_ITEM : items.codeOf(text);
      isIdentity &&= code === codes.length;
      isOneToOne &&= !used.has(code);
      used.add(code);
      codes.push(code);
    }
    if (!isIdentity) baskets.items = baskets.items.map((item) => codes[item]);
    const batch = isOneToOne ? baskets : cleaned(baskets, keepsLabels);
    ledger.rows += listCount(batch);
    yield batch;
  }
}
