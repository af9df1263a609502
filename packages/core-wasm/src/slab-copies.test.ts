import { seededRandom } from '@portent/domain';
import { expect, it } from 'vitest';
import { copyBySlab, countTypes } from './slab-copies.ts';

const random = seededRandom(1);
const rows = Array.from({ length: 1000 }, () => ({
  type: Math.floor(3 * random()),
  timeMs: Math.floor(100 * random()),
  lat: random() < 0.1 ? NaN : random(),
}));
const located = rows.filter(({ lat }) => !Number.isNaN(lat));
const columnsOf = (some, typeRanks = [0, 1, 2]) => ({
  types: Int32Array.from(some, ({ type }) => typeRanks[type]),
  timesMs: Float64Array.from(some, ({ timeMs }) => timeMs),
  lats: Float64Array.from(some, ({ lat }) => lat),
});

it.each([
  { cuts: [], halo: 3 },
  { cuts: [50], halo: 0 },
  { cuts: [10, 11, 12, 60, 90], halo: 2 },
  { cuts: [5, 20, 35, 50, 65, 80], halo: 1 },
  { cuts: [-1e12, 40, 41, 1e12], halo: 30 },
])('gives each slab the events within $halo of it, in order, with cuts at $cuts', ({ cuts, halo }) => {
  const typeRanks = Int32Array.of(2, 0, 1);
  const { copies, starts } = copyBySlab(columnsOf(rows), { axis: 'timesMs', cuts, halo }, typeRanks, 7);
  const bounds = [-Infinity, ...cuts, Infinity];
  for (let slab = 0; slab <= cuts.length; slab++) {
    const own = Object.entries(copies).map(([name, column]) => [
      name,
      column.slice(starts[slab], starts[slab + 1]),
    ]);
    const near = rows.filter(
      ({ timeMs }) => timeMs + halo >= bounds[slab] && timeMs - halo <= bounds[slab + 1],
    );
    expect(Object.fromEntries(own)).toEqual({
      ...columnsOf(near, typeRanks),
      ranks: Int32Array.from(near, (row) => (located.includes(row) ? 7 + located.indexOf(row) : -1)),
    });
  }
});

it('counts all events of each type, and the located ones', () => {
  const byType = (some) =>
    Int32Array.from([0, 1, 2, 3], (wanted) => some.filter(({ type }) => type === wanted).length);
  expect(countTypes(columnsOf(rows), 4)).toEqual({ totals: byType(rows), locatedTotals: byType(located) });
});
