// A series is the reports of one place and one topic. Series overlap: an area's are also its district's and the city's.
import { addTo, compareText } from '@portent/domain';
import type { KpiContext } from './context.ts';
import { type Cell, MOMENTS } from './count-job.ts';
import { CITY } from './gazetteer.ts';
import type { Kpi } from './result.ts';

/** A topic's numbers are -1 for all. */
export interface SeriesKey {
  place: number;
  category: number;
  subcategory: number;
}

export interface Series {
  key: SeriesKey;
  names: Pick<Kpi, 'area' | 'level' | 'category' | 'subcategory'>;
  /** By period. */
  counts: Map<number, number>;
  /** By period and moment, as in a cell. */
  moments: Map<number, number>;
  cells: Cell[];
}

const LEVELS = ['city', 'district', 'area', 'green-area'];

function textOf({ place, category, subcategory }: SeriesKey): string {
  return `${place} ${category} ${subcategory}`;
}

/** The keys of all series that a report with these places and this topic belongs to. */
export function keysOf({
  area,
  district,
  greenArea,
  category,
  subcategory,
}: Omit<Cell, 'counts' | 'spans'>): SeriesKey[] {
  const topics = [{ category: -1, subcategory: -1 }];
  if (category >= 0) topics.push({ category, subcategory: -1 });
  if (category >= 0 && subcategory >= 0) topics.push({ category, subcategory });
  return [CITY, district, area, greenArea]
    .filter((place) => place >= 0)
    .flatMap((place) => topics.map((topic) => ({ place, ...topic })));
}

function inOrder({ names: a }: Series, { names: b }: Series): number {
  const byName = (name: 'area' | 'category' | 'subcategory'): number =>
    compareText(a[name] ?? '', b[name] ?? '');
  return (
    LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) ||
    byName('area') ||
    byName('category') ||
    byName('subcategory')
  );
}

/** All series of a city, and how they contain one another. */
export class SeriesSet {
  /** By level, area, category and sub-category. So the city's come first. */
  readonly all: Series[];
  readonly #byKey = new Map<string, Series>();
  /** By the place of an area. */
  readonly #districts = new Map<number, number>();

  constructor(cells: Cell[], { gazetteer, categories, subcategories }: KpiContext) {
    for (const cell of cells) {
      if (cell.area >= 0 && cell.district >= 0) this.#districts.set(cell.area, cell.district);
      for (const key of keysOf(cell)) {
        const { name: area, level } = gazetteer.places[key.place];
        const series: Series = this.find(key) ?? {
          key,
          names: {
            area,
            level,
            category: categories[key.category] ?? null,
            subcategory: subcategories[key.subcategory] ?? null,
          },
          counts: new Map(),
          moments: new Map(),
          cells: [],
        };
        this.#byKey.set(textOf(key), series);
        series.cells.push(cell);
        for (const [moment, count] of cell.counts) {
          addTo(series.counts, Math.floor(moment / MOMENTS), count);
          addTo(series.moments, moment, count);
        }
      }
    }
    this.all = [...this.#byKey.values()].sort(inOrder);
  }

  find(key: SeriesKey): Series | undefined {
    return this.#byKey.get(textOf(key));
  }

  /** The series of the same topic in the places that hold this one's, and of the next wider topic in the same place. */
  parentsOf({ key }: Series): Series[] {
    const keys = this.#placesAbove(key.place).map((place) => ({ ...key, place }));
    if (key.subcategory >= 0) keys.push({ ...key, subcategory: -1 });
    else if (key.category >= 0) keys.push({ ...key, category: -1 });
    return keys.flatMap((parent) => this.find(parent) ?? []);
  }

  /** The series of the reports that belong to both, if there is one. */
  overlapOf({ key: a }: Series, { key: b }: Series): Series | undefined {
    const isWithin = (inner: number, outer: number): boolean =>
      inner === outer || this.#placesAbove(inner).includes(outer);
    const clash = (name: 'category' | 'subcategory'): boolean =>
      a[name] >= 0 && b[name] >= 0 && a[name] !== b[name];
    if (clash('category') || clash('subcategory')) return undefined;
    if (!isWithin(a.place, b.place) && !isWithin(b.place, a.place)) return undefined;
    return this.find({
      place: isWithin(a.place, b.place) ? a.place : b.place,
      category: Math.max(a.category, b.category),
      subcategory: Math.max(a.subcategory, b.subcategory),
    });
  }

  /** How narrow a series is: 0 for all reports of the city, and one more for each step down in place or topic. */
  depthOf({ key }: Series): number {
    return this.#placesAbove(key.place).length + Number(key.category >= 0) + Number(key.subcategory >= 0);
  }

  #placesAbove(place: number): number[] {
    if (place === CITY) return [];
    const district = this.#districts.get(place);
    return district === undefined ? [CITY] : [district, CITY];
  }
}
