import { optionError, PortentError, quote } from '@portent/domain';
import { sheetRows } from './sheet-rows.ts';
import type { Sheet, Workbook } from './workbook.ts';

const SAMPLE_ROWS = 500;
/** A longer sheet is a table in its own right, whatever stands beside it. */
const MAX_COVER_ROWS = 50;
/** A short sheet beside one with this many times its cells is a summary. */
const SUMMARY_RATIO = 10;
const MAX_LISTED = 20;
const NOTES_NAME =
  /^\W*(cover|contents|read ?me|notes?\b|about|info\b|meta ?dat|(data )?dictionary|legend|deckblatt|inhalt|hinweis|erläuterung|sommaire|lisez|portada|[ií]ndice|notas|copertina|toelichting)/i;

/** What the first rows of a sheet show. */
interface Shape {
  sheet: Sheet;
  rows: number;
  cells: number;
  /** One column, or labels beside their values. */
  isProse: boolean;
}

async function shapeOf(workbook: Workbook, sheet: Sheet): Promise<Shape> {
  let filled: unknown[][] = [];
  for await (const rows of sheetRows(workbook, sheet, SAMPLE_ROWS)) {
    filled = rows.slice(0, SAMPLE_ROWS).map(({ cells }) => Object.values(cells));
    break;
  }
  const wide = filled.filter((cells) => cells.length > 1);
  const pairs = wide.filter((cells) => cells.length === 2 && cells.every((cell) => typeof cell === 'string'));
  return {
    sheet,
    rows: filled.length,
    cells: filled.reduce((sum, cells) => sum + cells.length, 0),
    isProse: wide.length < 2 || (pairs.length > wide.length / 2 && wide.every((cells) => cells.length === 2)),
  };
}

function isCover(shape: Shape, others: Shape[]): boolean {
  const tables = others.filter((other) => other !== shape && !NOTES_NAME.test(other.sheet.name));
  if (NOTES_NAME.test(shape.sheet.name) && shape.rows < SAMPLE_ROWS)
    return tables.some(({ rows }) => rows > 1);
  if (shape.rows > MAX_COVER_ROWS) return false;
  return tables.some(
    ({ cells, isProse }) => cells >= SUMMARY_RATIO * shape.cells || (shape.isProse && !isProse),
  );
}

function listed(texts: string[]): string {
  return texts.slice(0, MAX_LISTED).join(', ') + (texts.length > MAX_LISTED ? ', …' : '');
}

function namedSheet({ sheets, parts }: Workbook, wanted: string): Sheet {
  const named = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  const sheet = named ?? sheets.find((_, index) => index + 1 === Number(wanted));
  if (sheet && !sheet.isChart) return sheet;
  const names = listed(sheets.filter(({ isChart }) => !isChart).map(({ name }) => quote(name)));
  const fault = sheet ? 'which is a chart; the other sheets' : 'but the sheets';
  throw optionError('sheet', `is ${quote(wanted)}, ${fault} of ${parts.name} are ${names}.`);
}

/** The sheet that `wanted` names or numbers, or else the first visible one that holds a table. */
export async function chooseSheet(
  workbook: Workbook,
  wanted: string | undefined,
): Promise<{ sheet: Sheet; note?: string | undefined }> {
  if (wanted !== undefined) return { sheet: namedSheet(workbook, wanted) };
  const shapes: Shape[] = [];
  for (const sheet of workbook.sheets) if (!sheet.isChart) shapes.push(await shapeOf(workbook, sheet));
  const filled = shapes.filter(({ rows }) => rows > 0);
  const visible = filled.filter(({ sheet }) => !sheet.isHidden);
  const candidates = visible.length > 0 ? visible : filled;
  const chosen = candidates.find((shape) => !isCover(shape, candidates)) ?? candidates.at(0);
  if (!chosen) throw new PortentError('input', `${workbook.parts.name} is empty.`);
  const others = workbook.sheets.flatMap((sheet) => {
    const shape = filled.find((each) => each.sheet === sheet);
    if (sheet.isChart) return `${quote(sheet.name)} (a chart)`;
    if (!shape || shape === chosen) return [];
    if (sheet.isHidden) return `${quote(sheet.name)} (hidden)`;
    return quote(sheet.name) + (isCover(shape, candidates) ? ' (a cover, notes or a summary)' : '');
  });
  const note = `Only the sheet ${quote(chosen.sheet.name)} was read, not ${listed(others)}. Choose another with --sheet.`;
  return { sheet: chosen.sheet, note: others.length > 0 ? note : undefined };
}
