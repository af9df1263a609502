// Notices places that are well-formed but probably not true.
import { counted, grouped, quantile } from '@portent/domain';
import { whyUnlocated } from '../table/place-columns.ts';
import { formatPoint } from './point-text.ts';

/** Beyond this many places an evenly spaced sample is kept, and counts are estimates. */
const MAX_KEPT = 2 ** 17;
const MIN_PLACES = 10;
const KM_PER_DEGREE = 111.2;
/** A point is far off beyond both this distance and `FAR_FACTOR` times the radius that holds `CORE_SHARE` of all. */
const MIN_FAR_KM = 100;
const FAR_FACTOR = 10;
const CORE_SHARE = 0.75;
/** A default point has at least this many rows and this share, and `PILE_FACTOR` times those of the next point. */
const MIN_PILE = 10;
const MIN_PILE_SHARE = 0.01;
const PILE_FACTOR = 5;
/** Among fewer distinct points, such as a handful of stations, one may well be much the busiest. */
const MIN_DISTINCT = 20;

type Point = [lat: number, lon: number];

/** On a flat map around `centre`, which is exact enough to tell near from far. */
function kilometresFrom(centre: Point, [lat, lon]: Point): number {
  const east = (((lon - centre[1] + 540) % 360) - 180) * Math.cos((centre[0] * Math.PI) / 180);
  return KM_PER_DEGREE * Math.hypot(lat - centre[0], east);
}

/** Takes the places of a whole dataset, part by part, in bounded memory. */
export class PlaceCheck {
  #points: Point[] = [];
  #seen = 0;
  #step = 1;

  add({ lats, lons }: { lats: ArrayLike<number>; lons: ArrayLike<number> }): void {
    for (let row = 0; row < lats.length; row++) {
      if (whyUnlocated(lats[row], lons[row]) || this.#seen++ % this.#step !== 0) continue;
      this.#points.push([lats[row], lons[row]]);
      if (this.#points.length < MAX_KEPT) continue;
      this.#points = this.#points.filter((_, at) => at % 2 === 0);
      this.#step *= 2;
    }
  }

  /** Returns what forgets all that is added from now on, for a file that is read a second time. */
  checkpoint(): () => void {
    const points = this.#points;
    const { length } = points;
    const seen = this.#seen;
    const step = this.#step;
    return () => {
      points.length = length;
      this.#points = points;
      this.#seen = seen;
      this.#step = step;
    };
  }

  /** Sentences on swapped coordinates, far-off points and a geocoder's default point. */
  warnings(): string[] {
    return this.#points.length < MIN_PLACES ? [] : [...this.#strays(), ...this.#pile()];
  }

  #rows(kept: number): string {
    return `${this.#step > 1 ? 'About ' : ''}${grouped(kept * this.#step)} of ${counted(this.#seen, 'place')}`;
  }

  #strays(): string[] {
    const points = this.#points;
    const median = (axis: number): number =>
      quantile(
        points.map((point) => point[axis]),
        0.5,
      );
    const centre: Point = [median(0), median(1)];
    const distances = points.map((point) => kilometresFrom(centre, point));
    const limitKm = Math.max(MIN_FAR_KM, FAR_FACTOR * quantile(distances, CORE_SHARE));
    const isSwapped = ([lat, lon]: Point): boolean => kilometresFrom(centre, [lon, lat]) <= limitKm;
    const strays = points.filter((_, at) => distances[at] > limitKm);
    const swapped = strays.filter(isSwapped);
    const far = strays.filter((point) => !isSwapped(point));
    const middle = formatPoint(...centre, 2);
    const warnings: string[] = [];
    if (swapped.length > 0)
      warnings.push(
        `${this.#rows(swapped.length)} may have latitude and longitude swapped, such as ${formatPoint(...swapped[0], 4)}: the others lie around ${middle}.`,
      );
    if (far.length > 0)
      warnings.push(
        `${this.#rows(far.length)} ${far.length === 1 ? 'lies' : 'lie'} over ${grouped(Math.floor(limitKm))} km from the middle of the others (${middle}), such as ${formatPoint(...far[0], 4)}.`,
      );
    return warnings;
  }

  #pile(): string[] {
    const piles = new Map<string, { point: Point; count: number }>();
    for (const point of this.#points) {
      const key = point.join();
      const pile = piles.get(key) ?? { point, count: 0 };
      pile.count++;
      piles.set(key, pile);
    }
    if (piles.size < MIN_DISTINCT) return [];
    const [{ point, count }, next] = [...piles.values()].sort((a, b) => b.count - a.count);
    if (count < Math.max(MIN_PILE, MIN_PILE_SHARE * this.#points.length, PILE_FACTOR * next.count)) return [];
    return [
      `${this.#rows(count)} are the very same point, ${formatPoint(...point, 6)}. It may be a geocoder's default for addresses that it did not find.`,
    ];
  }
}
