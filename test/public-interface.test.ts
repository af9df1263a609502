// What a release offered stays. Additions pass, and fixtures/record-public-interface.ts records them at a release.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, scratch } from './support/portent.ts';
import {
  exportedTypesOf,
  exportedValuesOf,
  flagsOf,
  jsonKeysOf,
  keyPathsOf,
  RECORD_PATH,
  writeInputs,
} from './support/public-interface.ts';

const released = JSON.parse(readFileSync(RECORD_PATH, 'utf8'));
const file = scratch();
beforeAll(() => writeInputs(file()));

const missing = (promised, found) => promised.filter((name) => !found.includes(name));

test.each(Object.keys(released.flags))('%s keeps its released flags and their choices', async (command) => {
  expect(missing(released.flags[command], await flagsOf(ROOT, command))).toEqual([]);
});

test('the library keeps its released values', async () => {
  expect(missing(released.exports.values, await exportedValuesOf(ROOT))).toEqual([]);
});

test('the library keeps its released types', () => {
  expect(missing(released.exports.types, exportedTypesOf(ROOT))).toEqual([]);
});

test.each(Object.keys(released.jsonKeys))('the released JSON keys stay in: %s', async (line) => {
  expect(missing(released.jsonKeys[line], await jsonKeysOf(ROOT, line, file()))).toEqual([]);
});

test('the record holds JSON keys for every analysis that the library released', () => {
  const analyses = released.exports.values.filter((name) => name !== 'PortentError');
  const recorded = Object.keys(released.jsonKeys).map((line) => line.split(' ')[0]);
  expect(missing(analyses, recorded)).toEqual([]);
});

test('key paths reach through objects and every element of an array', () => {
  const paths = keyPathsOf({ rules: [{ lift: 1 }, { items: [[{ name: null }]] }], rows: 2 });
  expect([...paths]).toEqual(['rules', 'rules[].lift', 'rules[].items', 'rules[].items[][].name', 'rows']);
});
