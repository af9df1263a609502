import { DelimitedScanner, MAX_ROW_BYTES } from '@portent/core-wasm';
import { counted, PortentError } from '@portent/domain';
import { decodingFor } from '../files/decoding.ts';
import { peek } from '../files/peek.ts';
import { CHUNK_BYTES, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { Batch } from './batch.ts';
import { Convention } from './convention.ts';
import { type Dialect, SNIFF_BYTES, sniffDialect } from './dialect.ts';
import { Header } from './header.ts';
import type { TableOptions } from './read-options.ts';
import { Table } from './table.ts';
import { tableText } from './table-text.ts';

/** What to make of a table. */
export interface Layout<Part> {
  /** Recognizes the header, to tell it from titles above it. */
  isHeader?(cells: string[]): boolean;
  /** Finds the columns, and returns what turns each batch into a part of the result. Called once for each pass. */
  start(table: Table): (batch: Batch) => Part | Promise<Part>;
  /** Asked after each pass: whether it showed that the layout assumed wrongly. */
  needsAnotherPass?(): boolean;
}

async function* batchesOf(
  chunks: AsyncIterable<Uint8Array>,
  dialect: Dialect,
  table: Table,
): AsyncGenerator<Batch> {
  const scanner = new DelimitedScanner(dialect.delimiter, dialect.names.length);
  function* scan(bytes: Uint8Array, isLast: boolean): Generator<Batch> {
    scanner.feed(bytes, isLast);
    for (let rows; (rows = scanner.scan()) > 0;)
      yield new Batch(scanner, rows, table.header, table.ledger, dialect.headerLine);
    if (scanner.pendingBytes > MAX_ROW_BYTES) {
      throw new PortentError(
        'limit',
        `${table.header.source}, line ${scanner.line}: the row is longer than the limit of 4 MiB. Check the line ends.`,
      );
    }
  }
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
      yield* scan(chunk.subarray(at, at + CHUNK_BYTES), false);
  }
  yield* scan(new Uint8Array(), true);
}

async function readPass<Part>(
  source: Source,
  options: TableOptions,
  layout: Layout<Part>,
  conventions: Map<string, Convention<string>>,
): Promise<{ parts: Part[]; ledger: Ledger }> {
  const ledger = new Ledger(source.name);
  const { chunks, isJson } = await tableText(source, decodingFor(options, ledger));
  const stream = await peek(chunks, SNIFF_BYTES);
  try {
    const dialect = sniffDialect(source.name, stream.head, (cells) => layout.isHeader?.(cells) ?? false);
    if (dialect.titleRows > 0) {
      ledger.note(
        `The header is on line ${dialect.headerLine}; ${counted(dialect.titleRows, 'row')} above it went unread.`,
      );
    }
    const table = new Table(new Header(source.name, dialect.names, isJson), options, ledger, conventions);
    const take = layout.start(table);
    const parts: Part[] = [];
    for await (const batch of batchesOf(stream.chunks, dialect, table)) parts.push(await take(batch));
    return { parts, ledger };
  } finally {
    await stream.close();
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
    const pass = await readPass(source, options, layout, conventions);
    if (layout.needsAnotherPass?.()) conventions.clear();
    else if (!Convention.settle([...conventions.values()])) {
      ledger.absorb(pass.ledger);
      return pass.parts;
    }
  }
}
