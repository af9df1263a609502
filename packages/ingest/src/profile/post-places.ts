// Where posts are: the point or the place of each, and the commonest places.
import { compareText, type PostBoxes, type PostPlace } from '@portent/domain';
import { field } from '../files/json.ts';
import { whyUnlocated } from '../table/place-columns.ts';

type Box = [west: number, south: number, east: number, north: number];

const SHOWN = 20;
/** Posts that name no place are gathered by their coordinates to this many decimals, about a kilometre. */
const DECIMALS = 2;

function isPosition(value: unknown): value is [number, number] {
  if (!Array.isArray(value)) return false;
  const [lon, lat] = value as unknown[];
  return typeof lon === 'number' && typeof lat === 'number' && !whyUnlocated(lat, lon);
}

/** GeoJSON has the longitude first, but the older `geo.coordinates` of API 1.1 has the latitude. */
function pointOf(post: unknown): [lon: number, lat: number] | undefined {
  const own = field(post, 'coordinates');
  const geo = field(field(post, 'geo'), 'coordinates');
  const swapped: unknown = Array.isArray(geo) ? geo.toReversed() : undefined;
  return [field(own, 'coordinates'), own, field(geo, 'coordinates'), swapped].find(isPosition);
}

/** API 1.1 has the place in the post. API 2 lists it beside the post, and some tools copy it into `geo`. */
function placeOf(post: unknown, line: unknown): unknown {
  const geo = field(post, 'geo');
  const id = field(geo, 'place_id');
  const included = field(field(line, 'includes'), 'places');
  const listed: unknown = Array.isArray(included) && included.find((each) => field(each, 'id') === id);
  return field(post, 'place') ?? (listed || geo);
}

function boxOf(place: unknown): Box | undefined {
  const rings = field(field(place, 'bounding_box'), 'coordinates');
  const sides = field(field(place, 'geo'), 'bbox');
  const ring: unknown = Array.isArray(rings) ? rings[0] : undefined;
  const corners = Array.isArray(sides) ? [sides.slice(0, 2), sides.slice(2)] : ring;
  if (!Array.isArray(corners) || corners.length === 0 || !corners.every(isPosition)) return undefined;
  const lons = corners.map(([lon]) => lon);
  const lats = corners.map(([, lat]) => lat);
  const least = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));
  const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b));
  return [least(lons), least(lats), most(lons), most(lats)];
}

/** A box that seems wider than half the globe lies across the antimeridian. */
function centreOf([west, south, east, north]: Box): { lat: number; lon: number } {
  const middle = (west + east) / 2;
  const opposite = middle > 0 ? middle - 180 : middle + 180;
  return { lat: (south + north) / 2, lon: east - west > 180 ? opposite : middle };
}

/** Gathers the places of located posts. */
export class PostPlaces {
  readonly #places = new Map<string, Omit<PostPlace, 'share'>>();
  readonly #boxes: Box[] = [];
  #posts = 0;

  /** `line` is all the JSON that the post came in. */
  add(post: unknown, line: unknown): void {
    const point = pointOf(post);
    const place = placeOf(post, line);
    const placeBox = boxOf(place);
    const box: Box | undefined = point ? [point[0], point[1], point[0], point[1]] : placeBox;
    this.#posts++;
    if (box) this.#boxes.push(box);
    const name = [
      field(place, 'full_name'),
      field(place, 'name'),
      point && `${point[1].toFixed(DECIMALS)}, ${point[0].toFixed(DECIMALS)}`,
      field(place, 'place_id'),
      field(place, 'id'),
    ].find((each): each is string => typeof each === 'string' && each !== '');
    if (name === undefined) return;
    const entry = this.#places.get(name) ?? { name, posts: 0, lat: null, lon: null };
    const extent = placeBox ?? box;
    entry.posts++;
    this.#places.set(name, entry.lat === null && extent ? { ...entry, ...centreOf(extent) } : entry);
  }

  commonest(): PostPlace[] {
    return [...this.#places.values()]
      .sort((a, b) => b.posts - a.posts || compareText(a.name, b.name))
      .slice(0, SHOWN)
      .map((place) => ({ ...place, share: place.posts / this.#posts }));
  }

  boxes(): PostBoxes {
    const side = (at: number): Float64Array => Float64Array.from(this.#boxes, (box) => box[at]);
    return { wests: side(0), souths: side(1), easts: side(2), norths: side(3) };
  }
}
