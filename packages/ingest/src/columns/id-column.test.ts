import { idColumnOf, inlineExecutor, readIds, storeInMemory, withDefaults } from '@portent/domain';
import { expect, test } from 'vitest';
import { memorySource } from '../files/source.ts';
import { READERS, readOptions } from '../readers.ts';

async function idsOf(name, content, options) {
  const sources = [memorySource(name, () => Buffer.from(content))];
  const { data } = await READERS.table(sources, withDefaults(readOptions, options), storeInMemory);
  return readIds(data, idColumnOf(data, options.id), inlineExecutor);
}

test('ids stay as written, however late the first odd one comes', async () => {
  const plain = Array.from({ length: 300 }, (_, row) => String(row));
  const ids = [...plain, '007', '12345678901234567890', '1.50', '1e3', 'NA', '', 'e\u0301'];
  const content = `Row ID,x\n${ids.map((id) => `${id},1`).join('\n')}`;
  expect(await idsOf('a.csv', content, { id: 'row_id' })).toEqual(ids);
});

test('a long number in JSON keeps its digits', async () => {
  const content = '{"id":12345678901234567891,"x":1}\n{"id":"007","x":2}\n';
  expect(await idsOf('a.jsonl', content, { id: 'id' })).toEqual(['12345678901234567891', '007']);
});

test('the id must be a column that is read', async () => {
  await expect(idsOf('a.csv', 'a,b\n1,2', { id: 'c' })).rejects.toThrow(/--id is "c"/);
  await expect(idsOf('a.csv', 'a,b\n1,2', { id: 'a', ignore: ['a'] })).rejects.toThrow(/--ignore leaves out/);
});
