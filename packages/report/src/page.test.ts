import { expect, test } from 'vitest';
import { page } from './page.ts';
import { withoutFolders } from './without-folders.ts';

test.each([
  ['/home/kari/reports.csv', 'reports.csv'],
  ['C:\\Users\\kari\\reports.csv and 2 more', 'reports.csv and 2 more'],
  ['no time (first at ../../kari/a.csv, line 3).', 'no time (first at a.csv, line 3).'],
  ['"~/data/a.zip" and /srv/b.csv: read as UTC', '"a.zip" and b.csv: read as UTC'],
])('%s is shown as %s', (text, shown) => {
  expect(withoutFolders(text)).toBe(shown);
});

test.each([
  '"Abfall/Sammelstelle"',
  'Noise / Other / Dogs',
  '2020-03/2020-04',
  'https://a.example/b/c',
  'feeds/oslo',
])('%s is no path', (text) => {
  expect(withoutFolders(text)).toBe(text);
});

test('a page names its files without their folders, also where those are relative or have spaces', () => {
  const text = page(
    'Title',
    '',
    {
      source: '/home/kari/My Data (2)/reports.csv',
      notices: ['kari/private/areas.json: read as EPSG:2056.', 'Skipped 1 row (first at /home/kari/b.csv).'],
      paths: ['/home/kari/My Data (2)/reports.csv', './kari/private/areas.json'],
    },
    '',
  );
  expect(text).toContain('Source: reports.csv.');
  expect(text).toContain('>areas.json: read as');
  expect(text).not.toMatch(/kari|My Data/);
});
