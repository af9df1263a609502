import { storeInMemory, withDefaults } from '@portent/domain';
import { expect, test } from 'vitest';
import { memorySource } from '../files/source.ts';
import { readReports, reportsOptions } from './read-reports.ts';
import { isClosedStatus } from './report-status.ts';

async function read(files, options = {}) {
  const parts = [];
  const sources = [files].flat().map((text, at) => memorySource(`file${at}`, () => Buffer.from(text)));
  const { report } = await readReports(sources, withDefaults(reportsOptions, options), (part) => {
    parts.push(part);
    return storeInMemory(part);
  });
  const [{ timesMs, closedMs }] = parts;
  const roles = Object.fromEntries(report.roles.map(({ role, column }) => [role, column]));
  return { opened: [...timesMs], closed: closedMs && [...closedMs], roles, notes: report.notes.join('\n') };
}
const may = (day, hour = 0) => Date.UTC(2024, 4, day, hour);

test.each(['closed', 'Closed Date', 'resolved_at', 'COMPLETION DATE', 'erledigt_am', 'afgehandeld_datum'])(
  '%s is the closing time, even before the opening, and an empty cell is an open report',
  async (name) => {
    expect(await read(`${name},gemeldet\n2024-05-03,2024-05-01\n,2024-05-02\n`)).toMatchObject({
      opened: [may(1), may(2)],
      closed: [may(3), Infinity],
      roles: { time: 'gemeldet', closed: name },
    });
  },
);

test.each([
  'closed\n2024-05-01,yes',
  'days_to_close\n2024-05-01,30000',
  'target_completion_date\n2024-05-01,2024-05-09',
  'Resolution Action Updated Date\n2024-05-01,2024-05-09',
  'status\n2024-05-01,closed',
])('date,%j has no closing times', async (rest) => {
  expect((await read(`date,${rest}\n`)).closed).toBeUndefined();
});

test('an empty cell is not open if the status says closed', async () => {
  const file =
    'date,closed,status\n2024-05-01,,Closed\n2024-05-01,,In progress\n2024-05-01,2024-05-02,Closed\n';
  expect((await read(file)).closed).toEqual([NaN, Infinity, may(2)]);
});

test.each([
  ['Closed - not found', true],
  ['Completed - Dup', true],
  ['Abgeschlossen', true],
  ['Open - duplicate', false],
  ['Not resolved', false],
  ['Unresolved', false],
])('the status %j is closed: %s', (status, isClosed) => {
  expect(isClosedStatus(status)).toBe(isClosed);
});

test('a closing that is unreadable or too early is counted, and the report stays', async () => {
  const closings = ['soon', '2024-05-01', '2024-05-02 08:00', '2024-05-02', '2024-05-03'];
  const file = `time,end\n${closings.map((cell) => `2024-05-02 23:00,${cell}\n`).join('')}`;
  const { closed, notes } = await read(file, { closed: 'end', timezone: 'America/New_York' });
  expect(closed).toEqual([NaN, NaN, NaN, may(3, 3), may(3, 4)]);
  expect(notes).toMatch(/1 report cannot be read, as at file0, line 2.*soon/);
  expect(notes).toMatch(/2 reports lies before the opening, as at file0, line 3/);
});

test('closing dates follow the order of day and month that the openings show', async () => {
  const { closed, notes } = await read('date,closed\n04/30/2024,05/02/2024\n04/29/2024,01/01/2024\n');
  expect(closed).toEqual([may(2), NaN]);
  expect(notes).toContain('of 1 report lies');
});

test('a date and a time of day make one closing time', async () => {
  const file = 'date,closed_date,closed_time\n2024-05-01,2024-05-02,09:00\n2024-05-01,,\n';
  expect((await read(file)).closed).toEqual([may(2, 9), Infinity]);
});

test('one column is never both times', async () => {
  const file = 'date,opened\n2024-05-03,2024-05-01\n';
  expect(await read(file, { closed: 'date' })).toMatchObject({ opened: [may(1)], closed: [may(3)] });
  await expect(read(file, { closed: 'date', time: 'date' })).rejects.toThrow('--time names too');
  await expect(read('closed,category\n2024-05-03,a\n')).rejects.toThrow('no column for the time');
  expect((await read('closed,category\n2024-05-03,a\n', { time: 'closed' })).closed).toBeUndefined();
});

test('files with and without the column mix, but one must have what --closed names', async () => {
  const files = ['date,category\n2024-05-01,a\n', 'date,end\n2024-05-02,2024-05-04\n'];
  expect((await read(files, { closed: 'end' })).closed).toEqual([NaN, may(4)]);
  await expect(read(files, { closed: 'fin' })).rejects.toThrow('no table');
  await expect(read(files[0], { closed: 'fin' })).rejects.toThrow('no such column');
});

test('Open311 tells the closing by its status, with closed_datetime or else updated_datetime', async () => {
  const requests = [
    { status: 'closed', closed_datetime: '2024-05-02T00:00:00Z' },
    { status: 'closed' },
    { status: 'open' },
    { status: 'closed', updated_datetime: null },
    {},
  ].map((fields, id) => ({
    service_request_id: id,
    requested_datetime: '2024-05-01T00:00:00Z',
    updated_datetime: '2024-05-05T00:00:00Z',
    ...fields,
  }));
  expect((await read(JSON.stringify(requests))).closed).toEqual([may(2), may(5), Infinity, NaN, NaN]);
  const table =
    'requested_datetime,updated_datetime,status\n2024-05-01,2024-05-05,closed\n2024-05-01,2024-05-05,open\n';
  expect((await read(table)).closed).toEqual([may(5), Infinity]);
});
