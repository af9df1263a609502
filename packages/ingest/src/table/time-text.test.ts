import { expect, test } from 'vitest';
import { parseNumber } from './number-text.ts';
import { parseTime } from './time-text.ts';

test.each([
  ['1497183817', '2017-06-11T12:23:37Z', true],
  ['1497183817000', '2017-06-11T12:23:37Z', true],
  ['1497183817000000', '2017-06-11T12:23:37Z', true],
  ['2017-06-11 14:23:37 +0200', '2017-06-11T12:23:37Z', true],
  ['2017-06-11 09:23:37.5-03', '2017-06-11T12:23:37.500Z', true],
  ['Sun, 11 Jun 2017 12:23:37 GMT', '2017-06-11T12:23:37Z', true],
  ['Sun Jun 11 12:23:37 +0000 2017', '2017-06-11T12:23:37Z', true],
  ['20170611T122337Z', '2017-06-11T12:23:37Z', true],
  ['20170611-1223', '2017-06-11T12:23Z', false],
  ['11062017-1223', '2017-06-11T12:23Z', false],
  ['20062017_122337', '2017-06-20T12:23:37Z', false],
  ['106年06月11日 12時23分37秒', '2017-06-11T12:23:37Z', false],
  ['2017/6/11', '2017-06-11T00:00Z', false],
  ['11.06.2017 7:05', '2017-06-11T07:05Z', false],
  ['11/06/17 12:05 AM', '2017-06-11T00:05Z', false],
  ['June 11, 2017 1:05:09 p.m.', '2017-06-11T13:05:09Z', false],
  ['11-Jun-17', '2017-06-11T00:00Z', false],
  ['42897.5', '2017-06-11T12:00Z', false],
])('%s is %s', (text, time, isZoned) => {
  expect(parseTime(text, 'dmy')).toEqual({ ms: Date.parse(time), isZoned });
});

test.each([
  '',
  '0',
  '-62135596800',
  '31/04/2020',
  '2020-01-01 13:00 PM',
  '2020-01-01 10:00 EST',
  '1.49718E+09',
  '12:30',
])('%j is no time', (text) => {
  expect(parseTime(text, 'dmy').ms).toBeNaN();
});

test.each([
  ['1,234.5', 1234.5, NaN],
  ['1.234,5', NaN, 1234.5],
  ['1,234', 1234, 1.234],
  ['0,123', NaN, 0.123],
  ['1 234', 1234, 1234],
  ['−2e3', -2000, -2000],
  ['0x10', NaN, NaN],
])('the number %s is %d with a decimal point and %d with a comma', (text, withPoint, withComma) => {
  expect([parseNumber(text, 'point'), parseNumber(text, 'comma')]).toEqual([withPoint, withComma]);
});
