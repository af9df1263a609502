import { expect, test } from 'vitest';
import { packColumn, unpackColumn } from './city-data.ts';

test('a column is written with its runs, and read back', () => {
  const values = [null, null, null, null, 0, 0, 0, 1.5, null, 7];
  expect(packColumn([...values, null])).toBe('*4,0*3,1.5,,7');
  expect(unpackColumn('*4,0*3,1.5,,7')).toEqual(values);
  expect(packColumn([null, undefined])).toBeUndefined();
});
