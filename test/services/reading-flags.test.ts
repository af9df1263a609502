import { expect, test } from 'vitest';
import { portent } from '../support/portent.ts';
import { file, server, there } from './running.ts';

test('an upload obeys --vehicle-type and --input-timezone', async () => {
  const log = file('typed.csv', 'station,time,bikes,docks,ebikes\na,2024-05-06 10:00,5,2,1\n');
  const flags = ['--vehicle-type', 'electric', '--input-timezone', 'Europe/Oslo'];
  await there('upload', 'typed', log, ...flags);
  await there('forecast', 'datasets/history', '--max-rules', 5, '--save', 'models/few');
  const { forecasts } = await there(
    'forecast',
    'datasets/typed',
    '--model',
    'models/few',
    '--timezone',
    'UTC',
  );
  expect(forecasts).toMatchObject([{ station: 'a', at: '2024-05-06T08:00:00Z', bikes: 1 }]);
});

test.each([
  [['forecast', 'datasets/history', '--bikes', 'ebikes'], /--bikes .* already read datasets\/history/],
  [
    ['forecast', 'feeds/city', '--stations', 'list.csv', '--docks', 'x'],
    /--docks .* already read feeds\/city/,
  ],
  [
    ['upload', 'other', 'list.csv', '--kind', 'areas', '--bikes', 'x'],
    /--bikes does not apply to --kind areas/,
  ],
])('%j is refused', async (args, message) => {
  const run = await portent([...args, '--server', server.grpc]);
  expect(run).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
