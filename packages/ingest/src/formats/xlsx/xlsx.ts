import { readInto } from '../../files/peek.ts';
import type { Source } from '../../files/source.ts';
import { unpack } from '../../files/unpack.ts';
import { gridRows, type TypedTable } from '../typed-table.ts';
import { chooseSheet } from './choose-sheet.ts';
import { mergeFiller, mergesIn } from './merged-cells.ts';
import { Parts } from './parts.ts';
import { sheetRows } from './sheet-rows.ts';
import { readWorkbook } from './workbook.ts';

const BATCH_ROWS = 2 ** 11;

/** One sheet of a workbook. Only the packed file and its shared texts are held in memory. */
export async function xlsxTable(
  source: Source,
  size: number,
  wanted: string | undefined,
): Promise<TypedTable> {
  const parts = await Parts.of(source.name, await readInto(Buffer.alloc(size), unpack(source)));
  const workbook = await readWorkbook(parts);
  const { sheet, note } = await chooseSheet(workbook, wanted);
  const merges = await mergesIn(parts, sheet.path);
  return {
    names: undefined,
    hasRecords: false,
    note,
    async *open() {
      const fill = mergeFiller(merges);
      for await (const rows of sheetRows(workbook, sheet, BATCH_ROWS)) {
        rows.forEach(fill);
        yield gridRows(
          rows.map(({ cells }) => cells),
          Int32Array.from(rows, ({ line }) => line),
        );
      }
    },
  };
}
