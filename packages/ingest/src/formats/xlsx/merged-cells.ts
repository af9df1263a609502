import { grouped } from '@portent/domain';
import { type Parts, tooLarge } from './parts.ts';
import { columnOf, type SheetRow } from './sheet-rows.ts';

const MAX_MERGES = 2_000_000;
const MERGE = /mergeCell\s{1,20}ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']/g;
/** Longer than any match, so that one that spans two chunks is found. */
const OVERLAP = 64;

/** The leftmost column of a range that spans rows. */
export interface Merge {
  column: number;
  firstLine: number;
  lastLine: number;
}

/** A sheet lists its merged ranges after its rows, so they take a pass of their own, which parses nothing else. */
export async function mergesIn(parts: Parts, path: string): Promise<Merge[]> {
  const merges: Merge[] = [];
  let held = '';
  for await (const chunk of parts.bytes(path)) {
    const text = held + chunk.toString('latin1');
    for (const { 0: whole, 1: letters, 2: first, 3: last, index } of text.matchAll(MERGE)) {
      const isNew = index + whole.length > held.length;
      if (isNew && +last > +first)
        merges.push({ column: columnOf(letters), firstLine: +first, lastLine: +last });
    }
    if (merges.length > MAX_MERGES) throw tooLarge(parts.name, `${grouped(MAX_MERGES)} merged ranges`);
    held = text.slice(-OVERLAP);
  }
  return merges.sort((a, b) => a.firstLine - b.firstLine);
}

/** Takes the rows in order, and copies each merged cell down. It is not copied across, or a title would look like a header. */
export function mergeFiller(merges: Merge[]): (row: SheetRow) => void {
  const open = new Map<number, { value: unknown; lastLine: number }>();
  let next = 0;
  return ({ line, cells }) => {
    for (; next < merges.length && merges[next].firstLine <= line; next++) {
      const { column, firstLine, lastLine } = merges[next];
      if (firstLine === line && cells[column] !== undefined)
        open.set(column, { value: cells[column], lastLine });
    }
    for (const [column, { value, lastLine }] of open) {
      if (line > lastLine) open.delete(column);
      else cells[column] ??= value;
    }
  };
}
