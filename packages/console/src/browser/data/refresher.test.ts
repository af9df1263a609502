import { afterEach, expect, test, vi } from 'vitest';
import { Refresher } from './refresher.ts';

afterEach(() => vi.useRealTimers());

/** Gives the times at which work of 100 ms starts, with rests of a second, if the methods are called at these times. */
async function startsAfter(calls) {
  vi.useFakeTimers({ now: 0 });
  const starts = [];
  const refresher = new Refresher(() => {
    starts.push(Date.now());
    return new Promise((done) => setTimeout(done, 100));
  }, 1000);
  for (const [ms, method] of Object.entries(calls)) setTimeout(() => refresher[method](), Number(ms));
  await vi.advanceTimersByTimeAsync(10_000);
  return starts;
}

test('a burst of requests makes one more run, after the rest', async () => {
  expect(await startsAfter({ 0: 'soon', 50: 'soon', 300: 'soon', 900: 'soon' })).toEqual([0, 1100]);
});

test("the reader's own change cuts the rest short", async () => {
  expect(await startsAfter({ 0: 'soon', 300: 'now' })).toEqual([0, 300]);
});

test('nothing runs after a stop', async () => {
  expect(await startsAfter({ 0: 'soon', 20: 'soon', 50: 'stop' })).toEqual([0]);
});
