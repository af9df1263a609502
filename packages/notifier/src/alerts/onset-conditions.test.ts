import { expect, test } from 'vitest';
import { onsetUpdates } from './onset-conditions.ts';

const thresholds = { onsetAt: 0.5, onsetResolveAt: 0.25, criticalAt: 0.9 };

function updatesFor(onset, fields = {}, timezone = 'Europe/Oslo') {
  const at = '2025-06-03T06:00:00Z';
  const forecast = {
    station: '7',
    name: 'Harbour',
    at,
    validAt: '2025-06-03T07:00:00Z',
    bikes: 2,
    docks: 10,
    now: 'normal',
    because: ['2 bikes'],
    emptyAt: '2025-06-03T06:40:00Z',
    fullAt: null,
    ...fields,
  };
  const onsets = onset ? [{ station: '7', state: 'empty', bikesToMove: 6, ...onset }] : [];
  const [empty, full] = onsetUpdates(
    { feed: 'city', at, timezone, forecasts: [forecast], onsets },
    thresholds,
    () => 'new',
  );
  return { empty, full };
}

test('an onset says when, in local time, and what to bring', () => {
  expect(updatesFor({ chance: 0.64 }).empty).toMatchObject({
    id: 'new',
    condition: {
      kind: 'onset',
      severity: 'warning',
      place: '7',
      topic: 'empty',
      title: 'Harbour will be empty at about 08:40. Bring 6 bikes.',
      because: ['2 bikes', '64% likely by 09:00'],
      values: { probability: 0.64, minutes: 40, bikes: 2, docks: 10, bikesToMove: 6 },
    },
  });
});

test('a station that fills up asks for bikes to be taken, and a clock in UTC says so', () => {
  const fields = { name: null, emptyAt: null, fullAt: '2025-06-03T06:10:00Z' };
  expect(
    updatesFor({ state: 'full', chance: 0.9, bikesToMove: -1 }, fields, 'UTC').full.condition,
  ).toMatchObject({
    severity: 'critical',
    title: 'Station 7 will be full at about 06:10 UTC. Take 1 bike.',
  });
});

test('between the thresholds only an alert that is firing is kept, and it no longer says "will"', () => {
  expect(updatesFor({ chance: 0.4 }, { emptyAt: '2025-06-03T07:30:00Z' }).empty).toMatchObject({
    id: null,
    condition: { title: 'Harbour may be empty by 09:00. Bring 6 bikes.' },
  });
});

test('it ends when the danger has passed, or with a reason when the station has turned', () => {
  expect([updatesFor({ chance: 0.25 }).empty.condition, updatesFor(undefined).empty.condition]).toEqual([
    null,
    null,
  ]);
  expect(updatesFor(undefined, { now: 'empty' }).empty).toMatchObject({
    condition: null,
    reason: 'the station is empty now',
  });
});

test('a station that is full is not fine, and so fires none', () => {
  expect(updatesFor({ chance: 0.8 }, { now: 'full' }).empty.id).toBeNull();
});
