import { PortentError } from '@portent/domain';
import { type NumberKind, styleKinds } from './number-formats.ts';
import { type Parts, tooLarge } from './parts.ts';

const MAX_SHEET_BYTES = 2 ** 31;
const MAX_TEXTS_BYTES = 500 * 2 ** 20;
const MAX_INDEX_BYTES = 64 * 2 ** 20;

export interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
  /** It holds a chart or a dialogue in place of cells. */
  isChart: boolean;
}

/** What the sheets of a workbook have in common. */
export interface Workbook {
  parts: Parts;
  sheets: Sheet[];
  sharedTexts: string[];
  styles: NumberKind[];
  dateSystem: 1900 | 1904;
}

/** Collects the text of a cell from its runs, without the phonetic guides of Japanese workbooks. */
export class CellText {
  #text = '';
  #isOpen = false;
  #isGuide = false;

  open(tag: string): void {
    if (tag === 'rPh') this.#isGuide = true;
    this.#isOpen = !this.#isGuide && (tag === 't' || tag === 'v');
  }

  close(tag: string): void {
    if (tag === 'rPh') this.#isGuide = false;
    this.#isOpen = false;
  }

  add(text: string): void {
    if (this.#isOpen) this.#text += text;
  }

  /** The text so far, with escapes such as _x000D_ undone. The next one starts empty. */
  take(): string {
    const text = this.#text;
    this.#text = '';
    return text.includes('_x')
      ? text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      : text;
  }
}

async function sharedTextsIn(parts: Parts, path: string): Promise<string[]> {
  const texts: string[] = [];
  const text = new CellText();
  await parts.visit(path, {
    open: (tag) => text.open(tag),
    text: (run) => text.add(run),
    close(tag) {
      text.close(tag);
      if (tag === 'si') texts.push(text.take());
    },
  });
  return texts;
}

async function mainPart(parts: Parts): Promise<string> {
  const stated = (await parts.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
  const path = stated ?? 'xl/workbook.xml';
  if (path.endsWith('workbook.bin'))
    throw new PortentError('input', `${parts.name} is a binary xlsb workbook. Save it as xlsx or CSV.`);
  if (!parts.has(path) || /^(word|ppt)\//.test(path))
    throw new PortentError(
      'input',
      `${parts.name} is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.`,
    );
  return path;
}

/** Checks the limits by the sizes in the archive's directory, before it unpacks the parts that they bear on. */
export async function readWorkbook(parts: Parts): Promise<Workbook> {
  const check = (path: string, maxBytes: number, limit: string): void => {
    if (parts.sizeOf(path) > maxBytes) throw tooLarge(parts.name, limit);
  };
  for (const path of parts.paths().filter((each) => /(\.rels|workbook\.xml|styles\.xml)$/.test(each)))
    check(path, MAX_INDEX_BYTES, '64 MiB for the styles or an index of a workbook');
  const main = await mainPart(parts);
  const relations = await parts.relationsOf(main);
  for (const { type, path } of relations) {
    if (type === 'worksheet') check(path, MAX_SHEET_BYTES, '2 GiB for a sheet, unpacked');
    if (type === 'sharedStrings') check(path, MAX_TEXTS_BYTES, '500 MiB for the texts of a workbook');
  }
  const pathOf = (wanted: string): string | undefined =>
    relations.find(({ type, path }) => type === wanted && parts.has(path))?.path;
  const textsPath = pathOf('sharedStrings');
  const stylesPath = pathOf('styles');
  const properties = await parts.elements(main, 'workbookPr');
  const byId = new Map(relations.map((relation) => [relation.id, relation]));
  const sheets = (await parts.elements(main, 'sheet')).map(({ name = '', id = '', state }): Sheet => {
    const relation = byId.get(id);
    return {
      name,
      path: relation?.path ?? '',
      isHidden: state === 'hidden' || state === 'veryHidden',
      isChart: relation?.type !== 'worksheet',
    };
  });
  return {
    parts,
    sheets,
    sharedTexts: textsPath ? await sharedTextsIn(parts, textsPath) : [],
    styles: stylesPath ? await styleKinds(parts, stylesPath) : [],
    dateSystem: properties.some(({ date1904 }) => date1904 === '1' || date1904 === 'true') ? 1904 : 1900,
  };
}
