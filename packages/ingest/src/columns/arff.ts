// Weka's ARFF, rewritten as CSV line for line, so that messages give the right line numbers.
import { PortentError } from '@portent/domain';
import { decode } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { wholeLines } from '../files/lines.ts';
import type { Source } from '../files/source.ts';
import { csvLine } from '../formats/csv-line.ts';

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const ATTRIBUTE = new RegExp(String.raw`^@attribute\s+(${QUOTED}|[^\s{]+)\s*(.*)$`, 'i');
const CELL = new RegExp(String.raw`\s*((?:\d+\s+)?(?:${QUOTED})|[^,%]*)\s*(,|%.*|$)`, 'y');

export function isArff({ name }: Source): boolean {
  return /\.arff(\.gz)?$/i.test(name);
}

function unquoted(text: string): string {
  return /^(['"]).*\1$/.test(text) ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;
}

function cellsOf(line: string): string[] {
  const cells: string[] = [];
  CELL.lastIndex = 0;
  for (let match = CELL.exec(line); match; match = CELL.exec(line)) {
    cells.push(match[1].trim());
    if (match[2] !== ',') break;
  }
  return cells;
}

function rowOf(cells: string[]): string {
  return csvLine(Array.from(cells, (cell = '') => unquoted(cell))).trimEnd();
}

/** Adds the attributes that are not declared numeric to `textual`, before it gives the header. */
export function arffAsCsv(source: Source, decoding: Decoding, textual: Set<string>): Source {
  async function* open(): AsyncGenerator<Uint8Array> {
    const names: string[] = [];
    /** What a sparse row leaves out: 0, or the first nominal value. */
    const zeros: string[] = [];
    let isData = false;
    const convert = (line: string): string => {
      if (line === '' || line.startsWith('%')) return '';
      if (isData && !line.startsWith('{')) return rowOf(cellsOf(line));
      if (isData) {
        const cells = [...zeros];
        for (const entry of cellsOf(line.replace(/^\{|\}$/g, '')).filter(Boolean))
          cells[Math.min(names.length, parseInt(entry))] = entry.replace(/^\d+\s+/, '');
        return rowOf(cells);
      }
      isData = /^@data\b/i.test(line);
      if (isData) return rowOf(names);
      const [, name, type] = ATTRIBUTE.exec(line) ?? [];
      if (name === undefined) return '';
      names.push(name);
      zeros.push(type.startsWith('{') ? cellsOf(type.replace(/^\{|\}[^}]*$/g, ''))[0] : '0');
      if (!/^(numeric|real|integer)\b/i.test(type)) textual.add(unquoted(name));
      return '';
    };
    for await (const lines of wholeLines(source.name, decode(source, decoding))) {
      yield Buffer.from(
        lines
          .toString()
          .split(/\r\n?|\n/)
          .map((line) => convert(line.trim()))
          .join('\n'),
      );
    }
    if (!isData) throw new PortentError('input', `${source.name} has no @data line, so it is not ARFF.`);
  }
  return { name: source.name, open };
}
