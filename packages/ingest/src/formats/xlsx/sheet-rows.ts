import { checkColumns } from '../../table/find-head.ts';
import { formatted } from './number-formats.ts';
import type { Attributes, XmlVisitor } from './parts.ts';
import { CellText, type Sheet, type Workbook } from './workbook.ts';

/** `cells` has holes for empty cells, and ends with the last that is filled. */
export interface SheetRow {
  line: number;
  cells: unknown[];
}

const LETTER_A = 65;

/** From 0, for a reference such as AB12. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= LETTER_A; at++)
    column = 26 * column + reference.charCodeAt(at) - LETTER_A + 1;
  return column - 1;
}

function cellValue(workbook: Workbook, { t: type = 'n', s: style }: Attributes, text: string): unknown {
  if (text === '') return '';
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 's') {
    const shared = workbook.sharedTexts[Number(text)] as string | undefined;
    if (shared === undefined) throw new Error('a cell refers to a text that is missing');
    return shared;
  }
  if (type !== 'n' || Number.isNaN(Number(text))) return text;
  return formatted(Number(text), workbook.styles[Number(style ?? 0)] ?? 'number', workbook.dateSystem);
}

/** Rows and cells may leave out their references, and then follow the one before. */
function rowVisitor(workbook: Workbook, rows: SheetRow[]): XmlVisitor {
  const text = new CellText();
  let row: SheetRow = { line: 0, cells: [] };
  let column = -1;
  let cell: Attributes = {};
  return {
    open(tag, attributes) {
      text.open(tag);
      if (tag === 'c') {
        cell = attributes();
        column = cell.r ? columnOf(cell.r) : column + 1;
      } else if (tag === 'row') {
        row = { line: Number(attributes().r) || row.line + 1, cells: [] };
        column = -1;
      }
    },
    text: (run) => text.add(run),
    close(tag) {
      text.close(tag);
      if (tag === 'row' && row.cells.length > 0) rows.push(row);
      if (tag !== 'c') return;
      const value = cellValue(workbook, cell, text.take());
      if (value === '' || (typeof value === 'string' && value.trim() === '')) return;
      checkColumns(workbook.parts.name, column + 1);
      row.cells[column] = value;
    },
  };
}

/** The rows that hold anything, at least `count` at a time until the last. */
export async function* sheetRows(
  workbook: Workbook,
  sheet: Sheet,
  count: number,
): AsyncGenerator<SheetRow[]> {
  const rows: SheetRow[] = [];
  const chunks = workbook.parts.scan(sheet.path, rowVisitor(workbook, rows));
  try {
    while (!(await chunks.next()).done) if (rows.length >= count) yield rows.splice(0);
  } finally {
    await chunks.return(undefined);
  }
  if (rows.length > 0) yield rows;
}
