import { expect, test } from 'vitest';
import { Arena, withArena } from './index.ts';

test('running out of memory is a limit error, and the arena stays usable', () => {
  const arena = new Arena(4 * 2 ** 20);
  expect(() => arena.reserve(Float64Array, 1e6)).toThrow(
    expect.objectContaining({ code: 'limit', message: expect.stringMatching(/needs 8 MiB.*limit is 4 MiB/) }),
  );
  expect([...arena.take(Int32Array, arena.put(Int32Array.of(4, 2)), 2)]).toEqual([4, 2]);
});

test('a request beyond 32 bits does not wrap around', () => {
  expect(() => new Arena().reserve(Uint8Array, 2 ** 32 + 16)).toThrow(/Out of memory/);
});

test('addresses above 2 GiB work', () => {
  const arena = new Arena();
  arena.reserve(Uint8Array, 2 ** 31);
  expect([...arena.take(Int32Array, arena.put(Int32Array.of(7)), 1)]).toEqual([7]);
});

test('what one borrower allocates is free for the next', () => {
  const borrow = () => withArena((arena) => arena.reserve(Uint8Array, 1000));
  expect(borrow()).toBe(borrow());
});
