import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DelimitedScanner, UNCLOSED_QUOTE } from './index.ts';

function scanAll(text, columns, chunkBytes, read, delimiter = ',') {
  const scanner = new DelimitedScanner(delimiter, columns);
  const bytes = Buffer.from(text);
  const results = [];
  for (let at = 0; at <= bytes.length; at += chunkBytes) {
    scanner.feed(bytes.subarray(at, at + chunkBytes), at + chunkBytes > bytes.length);
    for (let rows = scanner.scan(); rows > 0; rows = scanner.scan())
      for (let row = 0; row < rows; row++) results.push(read(scanner, row));
  }
  return results;
}

const cellsOf = (scanner, row) =>
  Array.from({ length: scanner.columns }, (_, column) => scanner.text(row, column));

test('reads back any quoted cells, wherever the chunks end', () => {
  const cell = fc
    .string({ unit: fc.constantFrom('a', 'ø', ',', '"', '\n', '\r', ' ') })
    .map((text) => text.replace(/^ +| +$/g, ''));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(cell, cell, cell)),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 40 }),
      (rows, lineEnd, chunkBytes) => {
        const text = rows
          .map((row) =>
            row.map((value) => (/[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value)).join(),
          )
          .join(lineEnd);
        expect(scanAll(text, 3, chunkBytes, cellsOf)).toEqual(rows.filter((row) => row.join('') !== ''));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

// Byte by byte, the scanner never sees far enough ahead to take its short way for plain rows.
test.each([',', '\t', ' '])(
  'reads any text delimited by %j the same at once as byte by byte',
  (delimiter) => {
    const cell = fc.constantFrom(
      '',
      'a',
      'a',
      '12.5',
      'a cell longer than a vector',
      'ø',
      ' b',
      'c ',
      '"d"',
      '!',
      'e"',
    );
    const row = fc.tuple(fc.array(cell, { minLength: 2, maxLength: 4 }), fc.constantFrom('\n', '\r\n', '\r'));
    const read = (scanner, at) => [scanner.lines()[at], scanner.widths()[at], ...cellsOf(scanner, at)];
    const rows = fc.sample(row, { seed: 1, numRuns: 5000 });
    const text = rows.map(([cells, lineEnd]) => cells.join(delimiter) + lineEnd).join('');
    expect(scanAll(text, 3, 1e6, read, delimiter)).toEqual(scanAll(text, 3, 1, read, delimiter));
  },
);

test('a stray quote costs its own row only, and lines are counted as an editor would', () => {
  const rows = scanAll(
    'a,"two\r\nlines"\r\n\r\n"open,b\r\nc,"d"\r\n"Big" Ben,e,f\r\n',
    2,
    7,
    (scanner, row) => [scanner.lines()[row], scanner.widths()[row], scanner.text(row, 0)],
  );
  expect(rows).toEqual([
    [1, 2, 'a'],
    [4, UNCLOSED_QUOTE, '"open'],
    [5, 2, 'c'],
    [6, 3, '"Big" Ben'],
  ]);
});

test('plain numbers are read exactly as Number reads them', () => {
  const texts = fc
    .sample(fc.tuple(fc.double({ min: -1e6, max: 1e6, noNaN: true }), fc.nat(9)), { seed: 1, numRuns: 500 })
    .map(([value, digits]) => value.toFixed(digits));
  expect(
    scanAll(
      [...texts, '1.2.3', '-', '4x'].join('\n'),
      1,
      1e5,
      (scanner, row) => scanner.numbers(0, '.')[row],
    ),
  ).toEqual([...texts.map(Number), NaN, NaN, NaN]);
});

test('a cell is a number exactly if it is digits, with at most a minus and one decimal mark', () => {
  const unit = fc.constantFrom(...'0123456789012345678901234567890123456789..,-/:é');
  const texts = fc.sample(fc.string({ unit, minLength: 1, maxLength: 16, size: 'max' }), {
    seed: 1,
    numRuns: 5000,
  });
  const isExact = (text) => Number(text.replace(/\D/g, '')) <= Number.MAX_SAFE_INTEGER;
  for (const [mark, plain] of [
    ['.', /^-?(\d+\.?\d*|\.\d+)$/],
    [',', /^-?(\d+,?\d*|,\d+)$/],
  ]) {
    const scanner = new DelimitedScanner(';', 1);
    scanner.feed(Buffer.from(texts.join('\n')), true);
    scanner.scan();
    expect([...scanner.numbers(0, mark)]).toEqual(
      texts.map((text) => (plain.test(text) && isExact(text) ? Number(text.replace(mark, '.')) : NaN)),
    );
  }
});

test('ISO times are read as Date.parse reads them, and impossible ones are not', () => {
  const dates = fc.sample(
    fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true }),
    { seed: 1, numRuns: 500 },
  );
  const texts = dates.map(
    (date, index) =>
      date.toISOString().slice(0, [16, 19, 21, 23][index % 4]) + ['Z', '+05:45', '-03:00'][index % 3],
  );
  const impossible = ['2023-02-29T00:00Z', '2023-12-32T00:00Z', '2023-01-01T25:00Z', '2023-01-01T10:00 PM'];
  expect(
    scanAll([...texts, ...impossible].join('\n'), 1, 1e5, (scanner, row) => scanner.isoTimes(0).timesMs[row]),
  ).toEqual([...texts.map(Date.parse), NaN, NaN, NaN, NaN]);
});

test('equal texts share a code as the dictionary grows', () => {
  const scanner = new DelimitedScanner(',', 1);
  const texts = Array.from({ length: 9000 }, (_, row) => `a long shared prefix ${(row * 7) % 3000}`);
  scanner.feed(Buffer.from(texts.join('\n')), true);
  scanner.scan();
  const codes = [...scanner.codes(0)];
  const distinct = scanner.distinctTexts(0, 0);
  expect(distinct).toHaveLength(3000);
  expect(codes.map((code) => distinct[code])).toEqual(texts);
});
