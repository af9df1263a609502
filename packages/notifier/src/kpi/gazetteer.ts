import { indexPolygons, type PolygonIndex } from '@portent/core-wasm';
import { type Area, foldName, type Residents } from '@portent/domain';
import { coarseRing } from './coarse-ring.ts';
import type { Outline, PlaceLevel } from './result.ts';

export interface Geography {
  areas: Area[];
  districts: Area[];
  greenAreas: Area[];
  residents: Residents[];
}

/** Polygons, and the place that each stands for. */
export interface Layer {
  index: PolygonIndex;
  places: Int32Array;
}

export const CITY = 0;
const OUTLINE_SIZE = 1000;

/** Numbers the places of a city. A name is spelt as it was first met, so polygons and residents go in first. */
export class Gazetteer {
  readonly places: { level: PlaceLevel; name: string | null }[] = [{ level: 'city', name: null }];
  /** By the place of an area. */
  readonly districts = new Map<number, number>();
  readonly layers: Record<'areas' | 'districts' | 'greenAreas', Layer>;
  /** The places that the population table has, in any year. */
  readonly populated = new Set<number>();
  readonly #numbers = new Map<string, number>();
  /** By place and year. */
  readonly #residents = new Map<string, number>();
  readonly #sums = new Map<string, number>();

  constructor({ areas, districts, greenAreas, residents }: Geography) {
    const layer = (shapes: Area[], level: PlaceLevel): Layer => ({
      index: indexPolygons(shapes),
      places: Int32Array.from(shapes, ({ name }) => this.placeOf(level, name)),
    });
    this.layers = {
      districts: layer(districts, 'district'),
      areas: layer(areas, 'area'),
      greenAreas: layer(greenAreas, 'green-area'),
    };
    for (const { name, district } of areas)
      if (district && district !== name)
        this.districts.set(this.placeOf('area', name), this.placeOf('district', district));
    for (const { area, year, population } of residents) {
      const isDistrict =
        this.#numbers.has(`district ${foldName(area)}`) && !this.#numbers.has(`area ${foldName(area)}`);
      const place = this.placeOf(isDistrict ? 'district' : 'area', area);
      this.populated.add(place);
      this.#residents.set(`${place} ${year}`, population);
    }
  }

  placeOf(level: PlaceLevel, name: string): number {
    const key = `${level} ${foldName(name)}`;
    const known = this.#numbers.get(key);
    if (known !== undefined) return known;
    const place = this.places.length;
    this.places.push({ level, name });
    this.#numbers.set(key, place);
    return place;
  }

  hasFigure(place: number, year: number): boolean {
    return this.#residents.has(`${place} ${year}`) || this.#residents.has(`${place} null`);
  }

  /**
   * A district without a figure of its own has the sum of its areas, as has the city. 0 when nothing is known, and
   * when an area lacks just this year, since a sum without it would look like a change.
   */
  population(place: number, year: number): number {
    const key = `${place} ${year}`;
    let population = this.#residents.get(key) ?? this.#residents.get(`${place} null`) ?? this.#sums.get(key);
    if (population === undefined) {
      const members = [...this.places.keys()].filter((other) =>
        place === CITY ? this.places[other].level === 'area' : this.districts.get(other) === place,
      );
      const hasGap = members.some((member) => this.populated.has(member) && !this.hasFigure(member, year));
      population = hasGap ? 0 : members.reduce((sum, member) => sum + this.population(member, year), 0);
      this.#sums.set(key, population);
    }
    return population;
  }
}

/** Drawn north up on a flat map, to whole units, which drops the detail that nobody could see. */
export function outlinesOf(areas: Area[]): Outline[] {
  const points = areas.flatMap(({ rings }) => rings.flat());
  const [west, east, south, north] = [0, 1].flatMap((axis) =>
    [Math.min, Math.max].map((pick) =>
      points.reduce((best, point) => pick(best, point[axis]), points[0]?.[axis] ?? 0),
    ),
  );
  const narrowing = Math.cos(((south + north) * Math.PI) / 360);
  const scale = OUTLINE_SIZE / Math.max((east - west) * narrowing, north - south, 1e-9);
  const pathOf = (ring: number[][]): string => {
    const corners = ring.map(
      ([lon, lat]) => `${Math.round((lon - west) * narrowing * scale)} ${Math.round((north - lat) * scale)}`,
    );
    return `M${corners.filter((corner, at) => corner !== corners[at - 1]).join('L')}Z`;
  };
  return areas.map(({ name, rings }) => ({
    area: name,
    path: rings.map(pathOf).join(''),
    rings: rings.map(coarseRing),
  }));
}
