// Gives each report its local day, time slot and places, and counts the reports that share them.
import { locatePoints } from '@portent/core-wasm';
import {
  DAY_MS,
  hourOf,
  type Job,
  NO_AREA_NAMED,
  openDataRef,
  type DataRef,
  type ReportColumns,
  SLOTS,
  TimeZone,
} from '@portent/domain';
import { dayKindOf, periodOfDay } from './calendar.ts';
import type { Gazetteer, Layer } from './gazetteer.ts';
import type { KpiOptions } from './options.ts';

/** A place or code of -1 is none. */
export interface Cell {
  area: number;
  district: number;
  greenArea: number;
  category: number;
  subcategory: number;
  /** By `period * MOMENTS + moment`, where a moment is a slot, plus 4 on a holiday. */
  counts: Map<number, number>;
}

export const MOMENTS = 2 * SLOTS.length;

/** `names first` leaves to the polygons only the reports of a file that names no areas. */
export type Placement = 'names' | 'polygons' | 'names first';

interface Shared {
  placement: Placement;
  options: KpiOptions;
  holidays: number[];
  layers: Gazetteer['layers'];
  districts: Map<number, number>;
}

/** A part, and what its codes stand for. */
export interface Coded {
  part: DataRef<ReportColumns>;
  codes: Record<'areas' | 'categories' | 'subcategories', Int32Array>;
}

const TALLIES = [
  'reports',
  'unassigned',
  'checked',
  'disagreements',
  'located',
  'inside',
  'insideIfSwapped',
] as const;

export type Counted = Record<(typeof TALLIES)[number], number> & {
  cells: Cell[];
  /** Per local day: its number of reports, and the wall times of its first and last. */
  days: Map<number, [number, number, number]>;
};

function placesIn({ index, places }: Layer, lats: Float64Array, lons: Float64Array): Int32Array {
  return locatePoints(index, lats, lons).map((shape) => (shape < 0 ? -1 : places[shape]));
}

function nothingCounted(): Counted {
  return {
    reports: 0,
    unassigned: 0,
    checked: 0,
    disagreements: 0,
    located: 0,
    inside: 0,
    insideIfSwapped: 0,
    cells: [],
    days: new Map(),
  };
}

function countPart(
  { options, placement, holidays, layers, districts }: Shared,
  { part, codes }: Coded,
): Counted {
  const { timesMs, lats, lons, ...coded } = openDataRef(part);
  const zone = new TimeZone(options.timezone);
  const holidaySet = new Set(holidays);
  const counted = nothingCounted();
  const [inArea, inDistrict, inGreen] = [layers.areas, layers.districts, layers.greenAreas].map((layer) =>
    placesIn(layer, lats, lons),
  );
  const [areas, categories, subcategories] = (['areas', 'categories', 'subcategories'] as const).map((name) =>
    coded[name].map((code) => (code < 0 ? -1 : codes[name][code])),
  );
  const cells = new Map<string, Cell>();
  const periods = new Map<number, number>();
  for (let row = 0; row < timesMs.length; row++) {
    const wallMs = zone.wallMs(timesMs[row]);
    const day = Math.floor(wallMs / DAY_MS);
    const slot = Math.floor(hourOf(wallMs) / 6);
    if (!counted.days.has(day)) counted.days.set(day, [0, wallMs, wallMs]);
    const span = counted.days.get(day)!;
    [span[0], span[1], span[2]] = [span[0] + 1, Math.min(span[1], wallMs), Math.max(span[2], wallMs)];
    // Where a file names areas, its names alone decide: a row that names none may well lie outside the city.
    const isNamed = areas[row] >= 0 || (coded.areas[row] === NO_AREA_NAMED && codes.areas.length > 0);
    const area = placement === 'names' || (placement === 'names first' && isNamed) ? areas[row] : inArea[row];
    counted.reports++;
    counted.unassigned += Number(area < 0);
    counted.located += Number(!Number.isNaN(lats[row]));
    counted.inside += Number(inArea[row] >= 0);
    counted.checked += Number(areas[row] >= 0 && inArea[row] >= 0);
    counted.disagreements += Number(areas[row] >= 0 && inArea[row] >= 0 && area !== inArea[row]);

    const dayKind = dayKindOf(day, holidaySet);
    if ((options.dayKind ?? dayKind) !== dayKind || (options.slot ?? SLOTS[slot]) !== SLOTS[slot]) continue;
    const district = districts.get(area) ?? inDistrict[row];
    const key = `${area} ${district} ${inGreen[row]} ${categories[row]} ${subcategories[row]}`;
    const { counts } =
      cells.get(key) ??
      cells
        .set(key, {
          area,
          district,
          greenArea: inGreen[row],
          category: categories[row],
          subcategory: subcategories[row],
          counts: new Map(),
        })
        .get(key)!;
    const period = periods.get(day) ?? periods.set(day, periodOfDay(options.period, day)).get(day)!;
    const moment = period * MOMENTS + slot + (dayKind === 'holiday' ? SLOTS.length : 0);
    counts.set(moment, (counts.get(moment) ?? 0) + 1);
  }
  if (2 * counted.inside < counted.located)
    counted.insideIfSwapped = locatePoints(layers.areas.index, lons, lats).filter(
      (shape) => shape >= 0,
    ).length;
  return { ...counted, cells: [...cells.values()] };
}

export const kpiCountJob: Job<Shared & { shards: Coded[] }, Shared, Coded, Counted, Counted> = {
  name: 'kpi.count',
  plan: ({ shards, ...shared }) => ({ shared, shards }),
  run: countPart,
  merge(parts) {
    const whole = { ...nothingCounted(), cells: parts.flatMap(({ cells }) => cells) };
    for (const part of parts) {
      for (const name of TALLIES) whole[name] += part[name];
      for (const [day, [count, first, last]] of part.days) {
        const known = whole.days.get(day) ?? [0, first, last];
        whole.days.set(day, [known[0] + count, Math.min(known[1], first), Math.max(known[2], last)]);
      }
    }
    return whole;
  },
};
