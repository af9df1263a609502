import {
  type DataRef,
  type EventColumns,
  hourOf,
  type Job,
  openDataRef,
  SLOTS,
  TimeZone,
  weekdayOf,
  WEEKDAYS,
} from '@portent/domain';
import { cellKey, type Grid } from './grid.ts';
import type { HotspotsOptions } from './options.ts';

/** The number of events in each cell that has any, by the cell's key. */
export type CellCounts = Map<number, number>;

type Part = DataRef<EventColumns>;

/** What every shard needs besides its own events. */
export interface CountSettings extends Pick<HotspotsOptions, 'by' | 'timezone'> {
  grid: Grid;
}

const HOURS_PER_SLOT = 24 / SLOTS.length;

/** The names of the groups into which `--by` divides the events. Each group gets a map of its own. */
export function groupNames(by: HotspotsOptions['by']): readonly string[] {
  if (!by) return ['all'];
  return by === 'weekday' ? WEEKDAYS : SLOTS;
}

/** The index among `groupNames` of an event at this local time. */
function groupAt(by: NonNullable<HotspotsOptions['by']>, wallMs: number): number {
  return by === 'weekday' ? weekdayOf(wallMs) : Math.floor(hourOf(wallMs) / HOURS_PER_SLOT);
}

export function addCount(counts: CellCounts, key: number, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** Calls `visit` with the index, the group and the cell of each event that has a place. */
export function forEachLocated(
  { by, timezone, grid }: CountSettings,
  { lats, lons, timesMs }: EventColumns,
  visit: (event: number, group: number, key: number) => void,
): void {
  const zone = new TimeZone(timezone);
  for (let event = 0; event < lats.length; event++) {
    if (Number.isNaN(lats[event])) continue;
    const group = by ? groupAt(by, zone.wallMs(timesMs![event])) : 0;
    visit(event, group, cellKey(grid, lats[event], lons[event]));
  }
}

function countPart(settings: CountSettings, part: Part): CellCounts[] {
  const groups = groupNames(settings.by).map((): CellCounts => new Map());
  forEachLocated(settings, openDataRef(part), (_, group, key) => addCount(groups[group], key, 1));
  return groups;
}

function sumParts([total, ...rest]: CellCounts[][]): CellCounts[] {
  for (const part of rest) {
    for (const [group, counts] of part.entries()) {
      for (const [key, count] of counts) addCount(total[group], key, count);
    }
  }
  return total;
}

/** Counts the located events in each cell, for each group. Each part of the dataset is one shard. */
export const cellCountJob: Job<
  CountSettings & { parts: Part[] },
  CountSettings,
  Part,
  CellCounts[],
  CellCounts[]
> = {
  name: 'hotspots.count',
  plan: ({ parts, ...settings }) => ({ shared: settings, shards: parts }),
  run: countPart,
  merge: sumParts,
};
