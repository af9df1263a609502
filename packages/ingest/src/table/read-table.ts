import { decodingFor } from '../files/decoding.ts';
import type { Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { Batch } from './batch.ts';
import { Convention } from './convention.ts';
import { Header } from './header.ts';
import { openTable } from './open-table.ts';
import { withPartitions } from './partition-columns.ts';
import type { TableOptions } from './read-options.ts';
import { rowSelector } from './row-selector.ts';
import { Table } from './table.ts';

/** What to make of a table. */
export interface Layout<Part> {
  /** Recognizes the header, to tell it from titles above it. */
  isHeader?(cells: string[]): boolean;
  /** Finds the columns, and returns what turns each batch into a part of the result. Called once for each pass. */
  start(table: Table): (batch: Batch) => Part | Promise<Part>;
  /** Asked after each pass: whether it showed that the layout assumed wrongly. */
  needsAnotherPass?(): boolean;
}

async function readPass<Part>(
  source: Source,
  options: TableOptions,
  layout: Layout<Part>,
  conventions: Map<string, Convention<string>>,
  earlierRoles: ReadonlyMap<string, string>,
): Promise<{ parts: Part[]; ledger: Ledger }> {
  const ledger = new Ledger(source.name);
  const hints = {
    isHeader: (cells: string[]) => layout.isHeader?.(cells) ?? false,
    columns: options.columns,
  };
  const opened = withPartitions(await openTable(source, decodingFor(options, ledger), hints), source);
  try {
    const header = new Header(source.name, opened, ledger.roles, earlierRoles);
    const table = new Table(header, options, ledger, conventions);
    const { take, select } = header.asking(() => ({ take: layout.start(table), select: rowSelector(table) }));
    const parts: Part[] = [];
    for await (const cells of opened.batches) {
      const batch = new Batch(cells, header, ledger, opened.headerLine);
      select(batch);
      parts.push(await take(batch));
    }
    return { parts, ledger };
  } finally {
    await opened.close();
  }
}

/**
 * Streams a table through `layout`, and accounts for its rows in `ledger`. If a column turns out to have the
 * month first or decimal commas, the table is read a second time.
 */
export async function readTable<Part>(
  source: Source,
  options: TableOptions,
  ledger: Ledger,
  layout: Layout<Part>,
): Promise<Part[]> {
  const conventions = new Map<string, Convention<string>>();
  for (;;) {
    const pass = await readPass(source, options, layout, conventions, ledger.roles);
    if (layout.needsAnotherPass?.()) conventions.clear();
    else if (!Convention.settle([...conventions.values()], ledger.conventions)) {
      ledger.absorb(pass.ledger);
      return pass.parts;
    }
  }
}
