import { expect, test } from 'vitest';
import { PollClock } from './poll-clock.ts';

const START = 1_715_000_000;

/** Each poll is [when it is fetched, its last_updated], in seconds after START. */
async function stored(polls) {
  const warnings = [];
  const times = [];
  const clock = new PollClock((message) => warnings.push(message));
  for (const [fetched, updated] of polls) {
    const status = { last_updated: START + updated, data: { stations: [{ station_id: 'a' }] } };
    await clock.ifNew(status, (START + fetched) * 1000, async (ms) => void times.push(ms / 1000 - START));
  }
  return { times, warnings };
}

test('a repeated snapshot, or an older one from a cache, is not stored', async () => {
  const polls = [0, 0, 60, 30, 120].map((updated, poll) => [100 + 10 * poll, updated]);
  expect(await stored(polls)).toEqual({ times: [0, 60, 120], warnings: [] });
});

test('a feed whose clock is ahead is dated by the poll, with one warning, until it is put right', async () => {
  const polls = [3600, 3600, 3720, 175].map((updated, poll) => [60 * poll, updated]);
  expect(await stored(polls)).toEqual({ times: [0, 120, 175], warnings: [expect.stringMatching(/ahead/)] });
});

test('a feed that gives no time is dated by the poll', async () => {
  const polls = [0, 60].map((fetched) => [fetched, NaN]);
  expect(await stored(polls)).toEqual({ times: [0, 60], warnings: [expect.stringMatching(/no time/)] });
});

test('a snapshot that could not be stored is tried again', async () => {
  const clock = new PollClock(() => {});
  const poll = (store) => clock.ifNew({ last_updated: START }, START * 1000, store);
  const times = [];
  await expect(poll(() => Promise.reject(new Error('down')))).rejects.toThrow('down');
  await poll(async (ms) => void times.push(ms));
  expect(times).toEqual([START * 1000]);
});
