// A workbook is a zip archive of XML parts. They are streamed, so none is ever held whole.
import { posix } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { MAX_ROW_BYTES } from '@portent/core-wasm';
import { PortentError } from '@portent/domain';
import { decode, Parser } from 'saxen';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';

export type Attributes = Record<string, string | undefined>;

/** Tags come without their namespace prefixes. */
export interface XmlVisitor {
  open(tag: string, attributes: () => Attributes): void;
  close?(tag: string): void;
  text?(text: string): void;
}

export function tooLarge(name: string, limit: string): PortentError {
  return new PortentError('limit', `${name} is over the limit of ${limit}. Save the sheet as CSV.`);
}

/** The parser's own decoding cuts a character beyond U+FFFF, such as an emoji, to 16 bits. */
function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&#?\w+;/g, (entity) =>
    entity[1] === '#' ? String.fromCodePoint(Number(`0${entity.slice(2, -1)}`)) : decode(entity),
  );
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

export class Parts {
  readonly #zip: ZipFile;
  readonly #entries: Map<string, Entry>;

  private constructor(
    readonly name: string,
    zip: ZipFile,
    entries: Map<string, Entry>,
  ) {
    this.#zip = zip;
    this.#entries = entries;
  }

  static async of(name: string, bytes: Buffer): Promise<Parts> {
    const zip = await promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(bytes, {});
    const entries = new Map<string, Entry>();
    await new Promise((resolve, reject) => {
      zip.on('entry', (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry));
      zip.on('end', resolve).on('error', reject);
    });
    return new Parts(name, zip, entries);
  }

  paths(): string[] {
    return [...this.#entries.keys()];
  }

  has(path: string): boolean {
    return this.#entries.has(path.toLowerCase());
  }

  /** As the archive's directory states it. A part that turns out longer is damaged. */
  sizeOf(path: string): number {
    return this.#entries.get(path.toLowerCase())?.uncompressedSize ?? 0;
  }

  async *bytes(path: string): AsyncGenerator<Buffer> {
    const entry = this.#entries.get(path.toLowerCase());
    if (!entry) throw new Error(`${path} is missing`);
    const stream = await new Promise<AsyncIterable<Buffer>>((resolve, reject) => {
      this.#zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened)));
    });
    let checksum = 0;
    for await (const chunk of stream) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${path} fails its checksum`);
  }

  /** Shows a part to `visitor`, and pauses after each chunk. */
  async *scan(path: string, visitor: XmlVisitor): AsyncGenerator<void> {
    let untagged = 0;
    const parser = new Parser()
      .on('openTag', (tag, attributes) => {
        untagged = 0;
        visitor.open(localName(tag), attributes);
      })
      .on('closeTag', (tag) => visitor.close?.(localName(tag)))
      .on('text', (text) => visitor.text?.(unescaped(text)))
      .on('cdata', (text) => visitor.text?.(text));
    const decoder = new StringDecoder();
    for await (const chunk of this.bytes(path)) {
      if (untagged > MAX_ROW_BYTES) throw tooLarge(this.name, '4 MiB for a cell');
      untagged += chunk.length;
      parser.write(decoder.write(chunk));
      yield;
    }
    parser.end();
  }

  async visit(path: string, visitor: XmlVisitor): Promise<void> {
    const chunks = this.scan(path, visitor);
    while (!(await chunks.next()).done);
  }

  /** The attributes of each element that is called `tag`. */
  async elements(path: string, tag: string): Promise<Attributes[]> {
    const found: Attributes[] = [];
    await this.visit(path, {
      open(name, attributes) {
        if (name !== tag) return;
        const entries = Object.entries(attributes());
        found.push(Object.fromEntries(entries.map(([key, text = '']) => [localName(key), unescaped(text)])));
      },
    });
    return found;
  }

  /** The parts that a part refers to, each with the last word of its type, such as `worksheet`. */
  async relationsOf(path: string): Promise<{ id: string; type: string; path: string }[]> {
    const { dir, base } = posix.parse(path);
    const list = posix.join(dir, '_rels', `${base}.rels`);
    const relations = this.has(list) ? await this.elements(list, 'Relationship') : [];
    return relations.map(({ Id: id = '', Type: type = '', Target: target = '' }) => ({
      id,
      type: posix.basename(type),
      path: posix.resolve('/', dir, target).slice(1),
    }));
  }
}
