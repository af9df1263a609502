// Each input here would take far more memory than the cap if it were loaded before it is refused.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { ByteWriter, parquetWriteBuffer } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { parquetMetadata } from 'hyparquet';
import { afterAll, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { ROOT } from './support/portent.ts';

const HEAP_CAP_MIB = 96;
/** The cap on the heap leaves buffers out, so the peak of the whole process is checked too. */
const PEAK_CAP_MIB = 250;
const folder = mkdtempSync(join(tmpdir(), 'portent-limits-'));
const peakPath = join(folder, 'peak');
const hookPath = join(folder, 'peak.cjs');
writeFileSync(
  hookPath,
  `process.on('exit', () => require('node:fs').writeFileSync(${JSON.stringify(peakPath)}, String(process.resourceUsage().maxRSS)));`,
);
afterAll(() => rmSync(folder, { recursive: true }));

const WORKBOOK = await writeWorkbook([['a'], ['b']]).toBuffer();
const PARQUET = parquetWriteBuffer({ columnData: [{ name: 'a', data: [1, 2] }] });

/** The rest of the file is a hole, which takes no room on disk. */
const stretched = (head, mib) => (path) => {
  writeFileSync(path, head);
  truncateSync(path, mib * 2 ** 20);
};

const claiming = (part, mib) => (path) => {
  const bytes = Buffer.from(zipSync(unzipSync(WORKBOOK)));
  // In the directory at the end, an entry's unpacked size lies this far before its name.
  const SIZE_BEFORE_NAME = 22;
  bytes.writeUInt32LE(mib * 2 ** 20, bytes.lastIndexOf(part) - SIZE_BEFORE_NAME);
  writeFileSync(path, bytes);
};

function hugeRowGroup(path) {
  const metadata = parquetMetadata(PARQUET);
  metadata.row_groups[0].num_rows = 300_000_000n;
  const writer = new ByteWriter();
  writer.appendBytes(new Uint8Array(PARQUET));
  writeMetadata(writer, metadata);
  writer.appendBytes(Buffer.from('PAR1'));
  writeFileSync(path, new Uint8Array(writer.getBuffer()));
}

function floodOfObjects(path) {
  const million = gzipSync('{},'.repeat(1e6));
  writeFileSync(path, Buffer.concat([gzipSync('['), ...Array(11).fill(million), gzipSync('{}]')]));
}

test.each([
  ['long.json', stretched(`[{"a":"${'x'.repeat(2000)}`, 600), /256 MiB/],
  ['flood.json', floodOfObjects, /10,000,000 objects/],
  ['deep.json', stretched('[{"a":'.repeat(1000), 250), /100 levels/],
  ['line.jsonl', stretched('{"a":1}\n'.repeat(1000), 600), /4 MiB/],
  ['long.parquet', stretched('PAR1', 2001), /2000 MiB/],
  ['group.parquet', hugeRowGroup, /row group/],
  ['long.xlsx', stretched(WORKBOOK, 2001), /2000 MiB/],
  ['sheet.xlsx', claiming('xl/worksheets/sheet1.xml', 3000), /2 GiB for a sheet/],
  ['texts.xlsx', claiming('xl/sharedStrings.xml', 600), /500 MiB/],
  ['styles.xlsx', claiming('xl/styles.xml', 600), /64 MiB/],
])('%s is refused under a memory cap', { timeout: 120_000 }, (name, write, message) => {
  const path = join(folder, name);
  write(path);
  const flags = [`--max-old-space-size=${HEAP_CAP_MIB}`, '--require', hookPath];
  const run = spawnSync(process.execPath, [...flags, join(ROOT, 'dist/portent.js'), 'profile', path], {
    encoding: 'utf8',
  });
  rmSync(path);
  expect(run.stderr).toMatch(message);
  expect(run.status).toBe(3);
  expect(Number(readFileSync(peakPath, 'utf8')) / 1024).toBeLessThan(PEAK_CAP_MIB);
});
