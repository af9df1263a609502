import { DAY_MS } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { partsOf, silentStations } from './live-outlook.ts';
import { bikesToMove } from './onsets.ts';
import { planTraining } from './training-plan.ts';

describe('the bikes to move', () => {
  /** Each hour is `[pick-ups, returns]`. */
  const station = (bikes, capacity, hours) => ({
    bikes,
    capacity,
    losesReturns: true,
    intervalHours: 0,
    trips: Float32Array.from(
      hours.flatMap((hour) => Array(4).fill(hour).flat()),
      (trips) => trips / 4,
    ),
  });

  test('save nine tenths of the trips that can be saved', () => {
    // With pick-ups alone, the kth bike saves a trip if k or more riders come, and they come as Poisson(8).
    const mass = (k) => (k === 0 ? Math.exp(-8) : (mass(k - 1) * 8) / k);
    const tail = (k) => (k === 0 ? 1 : tail(k - 1) - mass(k - 1));
    const saved = (moved) => (moved === 0 ? 0 : saved(moved - 1) + tail(1 + moved));
    const expected = [...Array(30).keys()].find((moved) => saved(moved) >= 0.9 * saved(29));
    expect(bikesToMove(station(1, 30, Array(4).fill([2, 0])), 'empty')).toBe(expected);
    expect(bikesToMove(station(29, 30, Array(4).fill([0, 2])), 'full')).toBe(-expected);
  });

  test('go the way of the coming trouble, though a later flow would undo it', () => {
    const hours = [[1, 0], ...Array(3).fill([0, 20])];
    expect(bikesToMove(station(1, 10, hours), 'empty')).toBeGreaterThan(0);
  });
});

test('a silent station stays until the feed no longer lists it', () => {
  const present = {
    outlook: { forecasts: [{ station: 'a' }], unknownStations: ['closed', 'trained'] },
    rates: { stationIds: ['a', 'closed', 'mute', 'removed'] },
  };
  const listed = [{ id: 'mute' }, { id: 'removed', isRemoved: true }];
  expect(silentStations(present, listed)).toEqual(['closed', 'mute', 'trained']);
});

test('each part has the onsets of its stations, and the last names all stations', () => {
  const forecasts = ['a', 'b', 'c'].map((station) => ({ station }));
  const parts = partsOf({ atMs: 0, forecasts, unknownStations: ['d'], onsets: [{ station: 'c' }] }, 2);
  expect(parts.map(({ onsets, stations }) => [onsets, stations])).toEqual([
    [[], undefined],
    [[{ station: 'c' }], ['a', 'b', 'c', 'd']],
  ]);
});

test('rules are trained after enough history, and then at the interval', () => {
  const schedule = { trainAfter: { ms: 7 * DAY_MS }, retrainEvery: { ms: 2 * DAY_MS } };
  const plan = (days, last) =>
    planTraining({ firstMs: 0, nowMs: days * DAY_MS, timezone: 'UTC', last }, schedule);
  const last = { untilMs: 8 * DAY_MS, outcome: 'It went well.' };
  expect([plan(6.9), plan(7), plan(9.9, last), plan(10, last)].map(({ isDue }) => isDue)).toEqual([
    false,
    true,
    false,
    true,
  ]);
  expect(plan(3.5).words).toBe('Rules are trained once there are readings of 7d; so far they cover 3 days.');
});
