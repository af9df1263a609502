import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseOptions, PortentError, storeInMemory } from '@portent/domain';
import { zipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { findSources, memorySource, READERS, readingFolders, readOptions } from '../index.ts';

const root = mkdtempSync(join(tmpdir(), 'folders-'));
afterAll(() => rmSync(root, { recursive: true }));

const TABLE = 'kind,size\nbolt,1\nnut,2\n';
const zip = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([path, content]) => [path, Buffer.from(content)])));
const read = (sources, given = {}) => READERS.table(sources, parseOptions(readOptions, given), storeInMemory);
const readZip = (bytes, name = 'a.zip') => read([memorySource(name, () => bytes)]);

function folder(files) {
  const path = mkdtempSync(join(root, 'data-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

const readFolder = async (files, given = {}) => read(await findSources([folder(files)]), given);

test('a zip is read as a folder, whatever it is called and wherever it lies', async () => {
  const two = zip({ 'a.csv': TABLE, 'sub/b.csv.gz': gzipSync(TABLE), '__MACOSX/sub/b.csv': 'junk' });
  expect((await readZip(two, 'download')).data.rows).toBe(4);
  expect((await readZip(zip({ 'inner.zip': two }))).data.rows).toBe(4);
  expect((await readFolder({ 'c.csv': TABLE, 'old.zip': two })).data.rows).toBe(6);
});

test('a large file in a zip is read whole', async () => {
  const rows = Array.from({ length: 200_000 }, (_, row) => `bolt,${row}\n`);
  expect((await readZip(zip({ 'a.csv': `kind,size\n${rows.join('')}` }))).data.rows).toBe(200_000);
});

test('strays are passed over, and each is named', async () => {
  const strays = {
    '.backup/a.csv': TABLE,
    '~$a.xlsx': 'lock',
    'README.txt': 'About',
    'plot.png': 'image',
    'borders.zip': zip({ 'borders.shp': 'shapes' }),
  };
  const { data, report } = await readFolder({ 'a.csv': TABLE, ...strays });
  expect(data.rows).toBe(2);
  for (const name of Object.keys(strays)) expect(report.notes.join()).toContain(name.split('/')[0]);
});

test('many strays are counted by extension', async () => {
  const images = Object.fromEntries(Array.from({ length: 25 }, (_, index) => [`${index}.png`, '']));
  const { report } = await readFolder({ 'a.csv': TABLE, ...images });
  expect(report.notes).toEqual([expect.stringContaining('and 15 more (15 .png)')]);
  await expect(readFolder(images)).rejects.toThrow(/no data files.*0\.png/);
});

test('a zip that was unpacked beside itself counts once', async () => {
  const { data, report } = await readFolder({ 'all.zip': zip({ 'a.csv': TABLE }), 'all/a.csv': TABLE });
  expect(data.rows).toBe(2);
  expect(report.notes).toEqual([expect.stringMatching(/as a copy: .*all\.zip\/a\.csv/)]);
});

test.each(['borders.shp', 'doc.kml', 'xl/workbook.xml'])('a zip with %s stays one file', async (part) => {
  const source = memorySource('a.zip', () => zip({ [part]: 'x', 'a.csv': TABLE }));
  const { files } = await readingFolders([source], 'areas', async (files) => ({
    files,
    report: { notes: [] },
  }));
  expect(files).toEqual([source]);
});

test('partitions are columns, by which rows can be selected', async () => {
  const files = {
    'area=Old%20Town/year=2023/part-0.csv': TABLE,
    'area=Quay/year=2024/part-0.csv': TABLE,
    'area=__HIVE_DEFAULT_PARTITION__/year=2024/part-0.csv': TABLE,
  };
  expect((await readFolder(files)).data.columns.slice(2)).toEqual([
    { name: 'area', values: ['Old Town', 'Quay'] },
    { name: 'year', values: null },
  ]);
  expect((await readFolder(files, { where: ['year=2024'] })).data.rows).toBe(4);
});

test('above the given files, only a partition in which they differ is a column', async () => {
  const files = { 'run=1/area=A/a.csv': TABLE, 'run=1/area=B/a.csv': TABLE };
  const path = folder(files);
  const { data } = await read(await findSources(Object.keys(files).map((name) => join(path, name))));
  expect(data.columns.map(({ name }) => name)).toEqual(['kind', 'size', 'area']);
});

function claiming(size) {
  // In the directory at the end, an entry's unpacked size lies this far before its name.
  const SIZE_BEFORE_NAME = 22;
  const bytes = Buffer.from(zip({ 'a.csv': TABLE }));
  bytes.writeUInt32LE(size, bytes.lastIndexOf('a.csv') - SIZE_BEFORE_NAME);
  return bytes;
}

test.each([
  ['claims too much', () => claiming(2 ** 30), /250 times/],
  ['holds more than it claims', () => claiming(3), /damaged zip/],
  ['is nested deeply', () => zip({ 'b.zip': zip({ 'c.zip': zip({ 'a.csv': TABLE }) }) }), /2 zips/],
  ['holds a gzip bomb', () => zip({ 'a.csv.gz': gzipSync(TABLE.repeat(200_000)) }), /250 times/],
])('a zip that %s is refused', async (_, bytes, message) => {
  await expect(readZip(bytes())).rejects.toThrow(message);
});

test('a zip with any byte changed, or cut short, is refused or gives the same table', async () => {
  const sound = zip({ 'a.csv': TABLE });
  const { data } = await readZip(sound);
  for (let at = 0; at < sound.length; at++) {
    for (const bytes of [sound.with(at, sound[at] ^ 0x55), sound.subarray(0, at)]) {
      const outcome = await readZip(bytes).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(PortentError);
      else expect(outcome.data.columns).toEqual(data.columns);
    }
  }
});
