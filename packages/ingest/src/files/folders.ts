// From the files that were found to those that are read: zips are opened, and strays are passed over and named.
import { posix } from 'node:path';
import { crc32 } from 'node:zlib';
import { compareText, type DatasetKind, grouped, type InputReport, PortentError } from '@portent/domain';
import { Latest } from './latest.ts';
import { partitioned } from './partitions.ts';
import { peek } from './peek.ts';
import type { Source } from './source.ts';
import { type StrayReason, strayReason } from './strays.ts';
import { maxUnpackedBytes, unpacksTooFar } from './unpack.ts';
import { listZip, type ZipEntry } from './zip.ts';

const ZIP_MAGIC = Buffer.from('PK\x03\x04');
const ZIP_NAME = /\.zip$/i;
/** A file with one of these extensions is not opened to see whether it is a zip. */
const OTHER_NAME = /\.(csv|tsv|txt|dat|json|jsonl|xml|gz|parquet|xls[xm]|ods|kmz)$/i;
const WORKBOOK_PART = /^(\[Content_Types\]\.xml|xl\/workbook\.xml|META-INF\/manifest\.xml)$/;
const MAP_PART = /\.shp$|^doc\.kml$/i;
const MAX_ZIP_DEPTH = 2;
const MAX_NAMED_FILES = 10;

/** What a zip, with any zips inside it, may still unpack to. */
interface Allowance {
  bytes: number;
}

async function isZip(source: Source): Promise<boolean> {
  if (ZIP_NAME.test(source.name)) return true;
  if (source.pathInFolder !== undefined || OTHER_NAME.test(source.name)) return false;
  const stream = await peek(source.open(), ZIP_MAGIC.length);
  await stream.close();
  return stream.head.subarray(0, ZIP_MAGIC.length).equals(ZIP_MAGIC);
}

async function checksumOf(source: Source): Promise<number> {
  let checksum = 0;
  for await (const chunk of source.open()) checksum = crc32(chunk, checksum);
  return checksum;
}

/** A few names, or the first few and a count of the rest by extension. */
function listing(names: string[]): string {
  const named = names.slice(0, MAX_NAMED_FILES).join(', ');
  const counts = new Map<string, number>();
  for (const name of names.slice(MAX_NAMED_FILES)) {
    const kind = posix.extname(name).toLowerCase() || 'without extension';
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  const kinds = [...counts].sort((a, b) => b[1] - a[1]).map(([kind, count]) => `${grouped(count)} ${kind}`);
  const rest = `${grouped(names.length - MAX_NAMED_FILES)} more (${kinds.slice(0, MAX_NAMED_FILES).join(', ')})`;
  return counts.size > 0 ? `${named} and ${rest}` : named;
}

class FileSelection {
  readonly files: Source[] = [];
  readonly #strays = new Map<StrayReason, string[]>();
  readonly #caches = Array.from({ length: MAX_ZIP_DEPTH }, () => new Latest<Buffer>());
  readonly #found: Map<string, Source>;

  constructor(
    found: Source[],
    readonly wantsMaps: boolean,
  ) {
    this.#found = new Map(found.map((source) => [posix.normalize(source.name), source]));
  }

  async add(source: Source, depth: number = 0, allowance?: Allowance): Promise<void> {
    const reason = source.pathInFolder && strayReason(source.pathInFolder, this.wantsMaps);
    if (reason) this.#passOver(source, reason);
    else if (await isZip(source)) await this.#addZip(source, depth, allowance);
    else this.files.push(source);
  }

  notes(): string[] {
    return Array.from(this.#strays, ([reason, names]) => `Passed over, as ${reason}: ${listing(names)}.`);
  }

  #passOver({ name }: Source, reason: StrayReason): void {
    if (!this.#strays.has(reason)) this.#strays.set(reason, []);
    this.#strays.get(reason)!.push(name);
  }

  async #addZip(zip: Source, depth: number, outer: Allowance | undefined): Promise<void> {
    if (depth === MAX_ZIP_DEPTH)
      throw new PortentError(
        'limit',
        `${zip.name} is over the limit of ${MAX_ZIP_DEPTH} zips inside one another. Unpack it first.`,
      );
    const { size, entries } = await listZip(zip, this.#caches[depth]);
    const isMap = entries.some(({ path }) => MAP_PART.test(path));
    const isWorkbook = entries.some(({ path }) => WORKBOOK_PART.test(path));
    if (isMap && !this.wantsMaps && zip.pathInFolder) return this.#passOver(zip, 'a map');
    if (isMap || isWorkbook) {
      this.files.push(zip);
      return;
    }
    const allowance = outer ?? { bytes: maxUnpackedBytes(size) };
    for (const entry of entries) allowance.bytes -= entry.size;
    if (allowance.bytes < 0) throw unpacksTooFar(zip.name);
    if (entries.length === 0) this.#passOver(zip, 'no known kind of data file');
    for (const entry of entries.sort((a, b) => compareText(a.path, b.path))) {
      const pathInFolder = posix.join(zip.pathInFolder ?? '', entry.path.replace(/^(\.\.\/)+/, ''));
      if (await this.#isUnpacked(zip, entry)) this.#passOver(entry.source, 'a copy');
      else await this.add({ ...entry.source, pathInFolder }, depth + 1, allowance);
    }
  }

  /** Whether the same file lies beside the zip, or in a folder of the zip's name. */
  async #isUnpacked(zip: Source, { path, checksum }: ZipEntry): Promise<boolean> {
    for (const folder of [posix.dirname(zip.name), zip.name.replace(ZIP_NAME, '')]) {
      const twin = this.#found.get(posix.join(folder, path));
      if (twin && twin !== zip && (await checksumOf(twin)) === checksum) return true;
    }
    return false;
  }
}

/** Has `read` read the data files among `found`, and names the others in its report. */
export async function readingFolders<Result extends { report: InputReport }>(
  found: Source[],
  kind: DatasetKind,
  read: (files: Source[]) => Promise<Result>,
): Promise<Result> {
  const selection = new FileSelection(found, kind === 'areas');
  for (const source of found) await selection.add(source);
  const notes = selection.notes();
  if (selection.files.length === 0)
    throw new PortentError('input', ['The input holds no data files.', ...notes].join(' '));
  const result = await read(partitioned(selection.files));
  result.report.notes.unshift(...notes);
  return result;
}
