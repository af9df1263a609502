import { expect, test } from 'vitest';
import { isJsonLines } from './json.ts';
import { JsonStructure } from './json-structure.ts';
import { memorySource } from './source.ts';

test.each([
  ['feed.json', '{"a":[1]}', false],
  ['feed.json', '{"a":[1]}\r\n', false],
  ['feed.json', '\n{"a":\n[1]}\n', false],
  ['feed.json', '{"a":1}\n{"a":2}', true],
  ['feed.json', '{"a":1}\r{"a":2}\n', true],
  ['feed.json', '\n[1]\r\n[2]', true],
  ['feed.jsonl', '{"a":1}', true],
])('whether %s with %j is JSON Lines', async (name, text, expected) => {
  const source = memorySource(name, () => Buffer.from(text));
  expect(await isJsonLines(source, { note: () => {} })).toBe(expected);
});

test('brackets in strings do not nest, wherever a chunk ends', () => {
  const bytes = Buffer.from(String.raw`{"a]":"\"}}\\","":[[],{"\\\"[":[`);
  for (let cut = 0; cut <= bytes.length; cut++)
    expect(new JsonStructure('feed').add(bytes.subarray(0, cut)).add(bytes.subarray(cut)).depth).toBe(4);
});
