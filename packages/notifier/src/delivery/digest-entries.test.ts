import { expect, test } from 'vitest';
import { headline, urgentFirst } from './digest-entries.ts';

test('a gathered mail leads with the onset and critical alerts that still fire', () => {
  const entries = [
    ['a', 'forecast', 'warning', 'firing'],
    ['b', 'onset', 'critical', 'firing'],
    ['c', 'forecast', 'warning', 'firing'],
    ['d', 'onset', 'warning', 'firing'],
    ['b', 'onset', 'critical', 'resolved'],
    ['c', 'forecast', 'critical', 'firing', true],
    ['e', 'onset', 'critical', 'firing'],
  ].map(([id, kind, severity, status, isUpdate]) => ({ id, title: id, kind, severity, status, isUpdate }));
  expect(urgentFirst(entries).map(headline)).toEqual([
    'e',
    'd',
    'c',
    'Now critical: c',
    'a',
    'b',
    'Resolved: b',
  ]);
});
