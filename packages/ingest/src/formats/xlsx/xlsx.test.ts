import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { memorySource } from '../../files/source.ts';
import { openTable } from '../../table/open-table.ts';

const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy"/>
  <numFmt numFmtId="165" formatCode="[Red]0.0 &quot;days&quot;"/><numFmt numFmtId="166" formatCode="[h]:mm"/></numFmts>
  <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
  <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs>
  </styleSheet>`;
const STYLE = { date: 1, clock: 2, unit: 3, duration: 4 };

function cellXml(cell) {
  if (cell === null) return '<c/>';
  if (typeof cell === 'string') return `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
  return cell.xml ?? `<c s="${cell.style ?? 0}"><v>${cell.value ?? cell}</v></c>`;
}

function workbook(sheets, { properties = '', texts = '' } = {}) {
  const relation = (id, type) => `<Relationship Id="${id}" Type="x/${type}" Target="${id}.xml"/>`;
  const listed = sheets.map(
    ({ name = 'Sheet', state = 'visible' }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  const relations = sheets.map(({ rows }, at) => relation(`s${at}`, rows ? 'worksheet' : 'chartsheet'));
  const parts = {
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations.join('')}${relation('styles', 'styles')}${relation('texts', 'sharedStrings')}</Relationships>`,
    'xl/styles.xml': STYLES,
    'xl/texts.xml': `<sst>${texts}</sst>`,
  };
  sheets.forEach(({ rows = [], merges = [] }, at) => {
    const data = rows.map((row) => `<row>${row.map(cellXml).join('')}</row>`).join('');
    const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join('');
    parts[`xl/s${at}.xml`] =
      `<worksheet><sheetData>${data}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
  });
  const entries = Object.entries(parts).map(([path, xml]) => [path, Buffer.from(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 0 }));
}

async function read(bytes, sheet?: string) {
  const notes = [];
  const decoding = { sheet, note: (text) => notes.push(text) };
  const table = await openTable(
    memorySource('a.xlsx', () => bytes),
    decoding,
    { isHeader: () => false },
  );
  const widths = [];
  for await (const cells of table.batches) for (const width of cells.widths()) widths.push(width);
  return {
    rows: [table.names, ...table.sample].map((cells) => cells.join()),
    widths,
    notes: notes.join(' '),
  };
}

const TABLE = [
  ['area', 'count'],
  ['north', 1],
  ['south', 2],
];
const READ = ['area,count', 'north,1', 'south,2'];

test('cover, hidden and chart sheets are passed over, and named', async () => {
  const book = workbook([
    { name: 'Plot' },
    { name: 'Front', rows: [['Reports of 2024'], ['Source', 'City'], ['Contact', 'Desk']] },
    {
      name: 'Old',
      state: 'hidden',
      rows: [
        ['x', 'y'],
        [1, 2],
      ],
    },
    { name: 'Reports', rows: TABLE },
  ]);
  const { rows, notes } = await read(book);
  expect(rows).toEqual(READ);
  expect(notes).toMatch(/"Reports" was read, not "Plot" \(a chart\), "Front" \(a cover.*"Old" \(hidden\)/);
  expect((await read(book, 'old')).rows).toEqual(['x,y', '1,2']);
  await expect(read(book, '1')).rejects.toThrow(/is a chart/);
});

test('a long sheet of one column is no cover', async () => {
  const list = [['day'], ...Array.from({ length: 60 }, (_, day) => [day])];
  expect((await read(workbook([{ rows: list }, { rows: TABLE }]))).rows).toHaveLength(61);
});

test('a merged cell fills its rows, and a merged title stays a title', async () => {
  const rows = [['Title'], ['area', 'count'], ['north', 1], [null, 2], [null, 3]];
  expect((await read(workbook([{ rows, merges: ['A1:B1', 'A3:A4'] }]))).rows).toEqual([
    'area,count',
    'north,1',
    'north,2',
    ',3',
  ]);
});

test.each([
  ['date', 45355.25, '', '2024-03-04T06:00:00'],
  ['date', 43893, 'date1904="1"', '2024-03-04'],
  ['date', 1, '', '1900-01-01'],
  ['clock', 0.336805555555, '', '08:05:00'],
  ['clock', 0.5, 'date1904="true"', '12:00:00'],
  ['duration', 1.5, '', '36:00:00'],
  ['unit', 45355, '', '45355'],
])('the %s format shows %d, with %j, as %s', async (style, value, properties, text) => {
  const rows = [['a'], [{ value, style: STYLE[style] }]];
  expect((await read(workbook([{ rows }], { properties }))).rows).toEqual(['a', text]);
});

test('a shared text joins its runs and undoes its escapes, without its phonetic guide', async () => {
  const texts = '<si><r><t>a &amp; </t></r><r><t>b_x0021_&#128690;&#xE9;</t></r><rPh><t>no</t></rPh></si>';
  const rows = [['a'], [{ xml: '<c t="s"><f>B1</f><v>0</v></c>' }]];
  expect((await read(workbook([{ rows }], { texts }))).rows).toEqual(['a', 'a & b!🚲é']);
});

test('a cell in the last column widens only its own row', async () => {
  const rows = [...TABLE, [{ xml: '<c r="XFD4"><v>1</v></c>' }]];
  expect((await read(workbook([{ rows }]))).widths).toEqual([2, 2, 2, 16_384]);
});

test('a changed digit fails the checksum', async () => {
  const book = workbook([{ rows: TABLE }]);
  book.write('7', book.indexOf('<v>2') + '<v>'.length);
  await expect(read(book)).rejects.toThrow(/cannot be read as xlsx.*checksum/);
});

test('a sheet of 300,000 rows is read', async () => {
  const rows = [['a'], ...Array.from({ length: 300_000 }, (_, row) => [row])];
  expect((await read(workbook([{ rows }]))).widths).toHaveLength(300_001);
}, 60_000);
