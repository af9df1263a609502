// Writes a feed's readings as a table that the commands read back without a flag: GBFS's names, a row a reading.
import { formatInstant, NO_DOCK_COUNT, OUT_OF_SERVICE } from '@portent/domain';
import type { ResponseOf } from '@portent/runtime/client';
import type { BasicType } from 'hyparquet-writer';
import { csvLines } from '../output/csv.ts';

export type ExportMessage = ResponseOf<'FeedService', 'ExportReadings'>;
type Station = ExportMessage['stations'][number];
type Cell = string | number | boolean | null;

interface Column {
  name: string;
  type: BasicType;
  cell(readings: ExportMessage, row: number, station: Station | undefined): Cell;
}

/** Bounds the memory that a Parquet file of any length needs. */
const ROWS_PER_GROUP = 100_000;

const READING_COLUMNS: Column[] = [
  { name: 'station_id', type: 'STRING', cell: ({ stationIds }, row) => stationIds[row] },
  { name: 'timestamp', type: 'TIMESTAMP', cell: ({ timesMs }, row) => timesMs[row] },
  {
    name: 'num_bikes_available',
    type: 'INT32',
    cell: ({ bikes }, row) => (bikes[row] === OUT_OF_SERVICE ? null : bikes[row]),
  },
  {
    name: 'num_docks_available',
    type: 'INT32',
    cell: ({ docks }, row) => (docks[row] === NO_DOCK_COUNT ? null : docks[row]),
  },
  { name: 'is_renting', type: 'BOOLEAN', cell: ({ bikes }, row) => bikes[row] !== OUT_OF_SERVICE },
];

/** Each is written only if some station has a value for it. */
const STATION_COLUMNS: { name: string; type: BasicType; key: keyof Station }[] = [
  { name: 'name', type: 'STRING', key: 'name' },
  { name: 'lat', type: 'DOUBLE', key: 'lat' },
  { name: 'lon', type: 'DOUBLE', key: 'lon' },
  { name: 'is_virtual_station', type: 'BOOLEAN', key: 'isVirtual' },
];

export interface ReadingsTable {
  columns: Column[];
  /** The cells of some rows at a time, by column. */
  pieces: AsyncIterable<Cell[][]>;
}

export function readingsTable(stations: Station[], messages: AsyncIterable<ExportMessage>): ReadingsTable {
  const described = STATION_COLUMNS.filter(({ key }) =>
    stations.some((station) => station[key] !== null && station[key] !== false),
  ).map(({ name, type, key }): Column => ({ name, type, cell: (_, __, station) => station?.[key] ?? null }));
  const columns = [...READING_COLUMNS, ...described];
  const byId = new Map(stations.map((station) => [station.id, station]));
  async function* pieces(): AsyncGenerator<Cell[][]> {
    for await (const message of messages) {
      const own = message.stationIds.map((id) => byId.get(id));
      yield columns.map((column) => own.map((station, row) => column.cell(message, row, station)));
    }
  }
  return { columns, pieces: pieces() };
}

/** A snapshot's readings share their time, so it is put into words once. */
function timeTexts(timesMs: number[]): string[] {
  const texts = new Map([...new Set(timesMs)].map((ms) => [ms, formatInstant(ms)]));
  return timesMs.map((ms) => texts.get(ms)!);
}

export async function* asCsv({ columns, pieces }: ReadingsTable): AsyncGenerator<string> {
  yield* csvLines([columns.map(({ name }) => name)]);
  for await (const piece of pieces) {
    const cells = piece.map((values, index) => {
      if (columns[index].type === 'TIMESTAMP') return timeTexts(values as number[]);
      return values.map((value) => (typeof value === 'boolean' ? Number(value) : value));
    });
    yield [...csvLines(cells[0].map((_, row) => cells.map((values) => values[row])))].join('');
  }
}

export async function* asParquet({ columns, pieces }: ReadingsTable): AsyncGenerator<Uint8Array> {
  const { ByteWriter, ParquetWriter, schemaFromColumnData } = await import('hyparquet-writer');
  const emptyGroup = (): { name: string; type: BasicType; data: unknown[] }[] =>
    columns.map(({ name, type }) => ({ name, type, data: [] }));
  // The library's TIMESTAMP has only the older annotation, which some readers take for a time without a zone.
  const schema = schemaFromColumnData({ columnData: emptyGroup() }).map((element) =>
    element.converted_type === 'TIMESTAMP_MILLIS'
      ? { ...element, logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' } as const }
      : element,
  );
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({ writer, schema });
  const takeBytes = (): Uint8Array => {
    const bytes = writer.getBytes().slice();
    // The writer counts its place in the file apart from its place in the buffer.
    writer.index = 0;
    return bytes;
  };
  let group = emptyGroup();
  const writeGroup = async (): Promise<void> => {
    await parquet.write({ columnData: group, rowGroupSize: 2 * ROWS_PER_GROUP });
    group = emptyGroup();
  };
  for await (const piece of pieces) {
    group.forEach(({ type, data }, index) => {
      for (const value of piece[index]) data.push(type === 'TIMESTAMP' ? BigInt(value!) : value);
    });
    if (group[0].data.length < ROWS_PER_GROUP) continue;
    await writeGroup();
    yield takeBytes();
  }
  await writeGroup();
  await parquet.finish();
  yield takeBytes();
}
