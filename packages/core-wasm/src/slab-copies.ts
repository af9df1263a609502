import { type ArrayType, type EventColumns, type NumberArray, sharedArray } from '@portent/domain';
import { withArena } from './arena.ts';
import type { Address } from './exports.ts';

/** `ranks` numbers the located events of the whole dataset in its own order, and is -1 for the others. */
export type SlabEvents = EventColumns & { ranks: Int32Array };

/** Slabs lie between the ascending `cuts`. Each also holds copies of the events within `halo` of it. */
export interface SlabCuts {
  axis: 'timesMs' | 'lats';
  cuts: number[];
  halo: number;
}

/** The number of events of each type, and of those among them that have a latitude. */
export function countTypes(
  { types, lats }: EventColumns,
  typeCount: number,
): { totals: Int32Array; locatedTotals: Int32Array } {
  return withArena((arena) => {
    const totals = arena.put(new Int32Array(typeCount));
    const locatedTotals = arena.put(new Int32Array(typeCount));
    arena.kernels.countTypes(arena.put(types), arena.put(lats), types.length, totals, locatedTotals);
    return {
      totals: arena.take(Int32Array, totals, typeCount),
      locatedTotals: arena.take(Int32Array, locatedTotals, typeCount),
    };
  });
}

/**
 * Copies the events to shared memory slab by slab, in their order within each. `starts` has where each slab begins, and
 * then the end. Each type is replaced by its entry in `typeRanks`.
 */
export function copyBySlab(
  events: EventColumns,
  { axis, cuts, halo }: SlabCuts,
  typeRanks: Int32Array,
  firstRank: number,
): { copies: SlabEvents; starts: Int32Array } {
  return withArena((arena) => {
    const { kernels } = arena;
    const count = events.types.length;
    const columns = Object.fromEntries(
      Object.entries<NumberArray>(events).map(([name, column]) => [
        name,
        { type: column.constructor as ArrayType<NumberArray>, address: arena.put(column) },
      ]),
    );
    const integers = (address: Address): (typeof columns)[string] => ({ type: Int32Array, address });
    columns.types = integers(
      kernels.gather(arena.put(typeRanks), Int32Array.BYTES_PER_ELEMENT, columns.types.address, count),
    );
    columns.ranks = integers(kernels.rankLocated(columns.lats.address, count, firstRank));
    const startsAddress = arena.reserve(Int32Array, cuts.length + 2);
    const bounds = arena.put(Float64Array.from(cuts));
    const order = kernels.copiesBySlab(
      columns[axis].address,
      count,
      bounds,
      cuts.length,
      halo,
      startsAddress,
    );
    const starts = arena.take(Int32Array, startsAddress, cuts.length + 2);
    const total = starts[cuts.length + 1];
    const copies = Object.entries(columns).map(([name, { type, address }]) => {
      const marked = kernels.mark();
      const copy = sharedArray(type, total);
      copy.set(arena.view(type, kernels.gather(address, type.BYTES_PER_ELEMENT, order, total), total));
      kernels.release(marked);
      return [name, copy];
    });
    return { copies: Object.fromEntries(copies) as SlabEvents, starts };
  });
}

/** 0 for each value that is below `from` or not below `to`, and 1 for the others. */
export function flagsWithin(values: Float64Array, from: number, to: number): Uint8Array {
  return withArena((arena) =>
    arena.take(
      Uint8Array,
      arena.kernels.flagsWithin(arena.put(values), values.length, from, to),
      values.length,
    ),
  );
}
