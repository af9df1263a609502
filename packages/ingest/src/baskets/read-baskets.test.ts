import { listAt, listCount, openDataRef, parseOptions, storeInMemory, wordRoles } from '@portent/domain';
import { expect, test } from 'vitest';
import { memorySource, READERS, readOptions } from '../index.ts';

async function read(text, given = {}, name = 'sales.csv') {
  const source = memorySource(name, () => Buffer.from(text));
  const { data, report } = await READERS.baskets([source], parseOptions(readOptions, given), storeInMemory);
  const baskets = data.parts.map(openDataRef).flatMap(({ baskets: lists }) =>
    Array.from({ length: listCount(lists) }, (_, row) =>
      Array.from(listAt(lists, row), (item) => data.items[item])
        .sort()
        .join('+'),
    ),
  );
  return { baskets, report, said: [wordRoles(report.roles), ...report.notes].join('\n') };
}

test.each([
  ['ragged lines', 'fig,ham,oil\nham\noil,fig\n', /a line/],
  ['padded lines', 'fig;ham;oil\nham;;\noil;fig;\n', /a line/],
  ['lines padded with NaN', 'fig,ham,oil\nham,NaN,NaN\noil,fig,NA\n', /"NaN" was read as padding/],
  ['lines that begin with an id', '1,fig,ham,oil\n2,ham\n3,oil,fig\n', /as a label/],
  ['lines under a heading', 'Products\nfig,ham,oil\nham\noil,fig\n', /heading/],
  [
    'numbered columns',
    'Item(s),Item 1,Item 2,Item 3\n3,fig,ham,oil\n1,ham,,\n2,oil,fig,\n',
    /no items: "Item\(s\)"/,
  ],
  ['numbered columns, not padded', 'Item 1,Item 2,Item 3\nfig,ham,oil\nham\noil,fig\n', /heading/],
  ['the columns of pandas', ',0,1,2\n0,fig,ham,oil\n1,ham,,\n2,oil,fig,\n', /numbered/],
  ['0 and 1', 'fig,ham,oil\n1,1,1\n0,1,0\n1,0,1\n', /a column for each item/],
  [
    'truths and an id',
    'id,fig,ham,oil\n7,True,True,True\n8,False,True,False\n9,True,False,True\n',
    /each item/,
  ],
  ['a list in a cell', 'order,items\n1,"fig, ham, oil"\n2,ham\n3,"oil,fig"\n', /in a cell/],
  ['a list with semicolons', 'id,products\n1,fig;ham;oil\n2,ham\n3,oil;fig\n', /in a cell/],
  ['lists of Python', `n,x\n1,"['fig', 'ham', 'oil']"\n2,['ham']\n3,"['oil', 'fig']"\n`, /in a cell/],
  ['quoted lists without a header', '"fig,ham,oil"\n"ham"\n"oil,fig"\n', /in a cell/],
  ['JSON records', '[{"items":["fig","ham","oil"]},{"items":["ham"]},{"items":["oil","fig"]}]', /in a cell/],
  ['SPMF with names', '@CONVERTED_FROM_TEXT\n@ITEM=1=fig\n@ITEM=2=ham\n@ITEM=3=oil\n1 2 3\n2\n1 3\n', /SPMF/],
])('%s', async (_, text, words) => {
  const { baskets, said, report } = await read(text);
  expect(baskets).toEqual(['fig+ham+oil', 'ham', 'fig+oil']);
  expect(said).toMatch(words);
  expect(report.skipped).toEqual([]);
});

test.each([
  ['SPMF sequences', '5 -1 6 7 -1 -2\n6 -1 -2\n'],
  ['SPMF utilities', '5 6 7:30:10 5 15\n6:5:5\n'],
  ['SPMF with a remark', '# sales, by day\n5 6 7\n6\n'],
  ['lists of numbers, one a line', '[5,6,7]\n[6]\n'],
])('%s', async (_, text) => {
  expect((await read(text, {}, 'baskets')).baskets).toEqual(['5+6+7', '6']);
});

test.each([
  'InvoiceNo,StockCode,Description,Quantity',
  'Rechnungsnummer,Artikelnummer,Artikelbezeichnung,Menge',
  'N° facture,Code produit,Produit,Quantité',
  'Pedido,Código,Descripción,Cantidad',
  'Scontrino,Codice articolo,Nome prodotto,Quantità',
])('the lines of invoices: %s', async (header) => {
  const { baskets, said } = await read(`${header}\nA1,10,fig,2\nA2,11,ham,-1\nA1,11,ham,1\n`);
  expect(baskets).toEqual(['fig+ham', 'ham']);
  expect(said).toMatch(/negative/);
});

const VISITS =
  'Member_number,Date,itemDescription\n1,2024-05-01,fig\n1,2024-05-02,oil\n2,2024-05-01,ham\n1,2024-05-01,ham\n';

test.each([
  [{}, ['fig+ham', 'oil', 'ham']],
  [{ basket: 'Member_number+Date' }, ['fig+ham', 'oil', 'ham']],
  [{ basket: 'Member_number' }, ['fig+ham+oil', 'ham']],
  [{ since: '2024-05-02' }, ['oil']],
  [{ where: ['itemDescription!=ham'] }, ['fig', 'oil']],
])('visits of members, with %o', async (given, expected) => {
  expect((await read(VISITS, given)).baskets).toEqual(expected);
});

test('one-hot rows can be selected, columns left out, and counts asked for', async () => {
  const text = 'shop,fig,ham,oil\nA,2,0,1\nA,0,0,1\nB,1,1,1\n';
  const given = { layout: 'one-hot', where: ['shop=A'], ignore: ['oil'] };
  expect((await read(text, given)).baskets).toEqual(['fig', '']);
});

test('JSON lists keep their items as written, and an empty one is a basket', async () => {
  const { baskets } = await read('[]\n["9\\" pan","a,b","NA"]\n[]\n', {}, 'baskets');
  expect(baskets).toEqual(['', '9" pan+NA+a,b', '']);
});

test.each([
  ['answers', 'a,b\nyes,no\nno,no\nyes,yes\n', 'a=yes+b=no'],
  ['an optional last column', 'from,to,via\nA,B,\nB,C,A\nC,A,\n', 'from=A+to=B'],
  ['a questionnaire', 'item1,item2,item3\n1,1,2\n3,3,3\n2,1,2\n', 'item1=1+item2=1+item3=2'],
  ['no header', 'sun,hot\nrain,hot\nsun,cold\nrain,cold\n', 'column 1=sun+column 2=hot'],
])('a table with %s stays a table', async (_, text, first) => {
  expect((await read(text)).baskets[0]).toBe(first);
});

test.each([{ where: ['a=b'] }, { since: '2024-01-01' }, { columns: ['a'] }, { ignore: ['a'] }])(
  'lines have no columns for %o',
  async (given) => {
    await expect(read('1 2\n2\n', given, 'a.dat')).rejects.toThrow(/does not apply.*one basket a line/);
  },
);

test('items that differ only in case stay apart, with a warning', async () => {
  const { baskets, said } = await read('basket,item\n1,fig\n2,Fig\n');
  expect(baskets).toEqual(['fig', 'Fig']);
  expect(said).toMatch(/"fig" and "Fig" count as different items/);
});
