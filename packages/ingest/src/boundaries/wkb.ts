// Polygons in ISO well-known binary, with the circular arcs that land surveys use.
import type { PointBudget, Ring } from './layer.ts';

const LINE_STRING = 2;
const POLYGON = 3;
const CIRCULAR_STRING = 8;
const COMPOUND_CURVE = 9;
/** MultiPolygon, GeometryCollection, CurvePolygon and MultiSurface: each is a list of whole geometries. */
const COLLECTIONS = [6, 7, 10, 12];
const CURVE_POLYGON = 10;
const POINT = 1;
/** MultiPoint, MultiLineString and MultiCurve. */
const OTHER_COLLECTIONS = [4, 5, 11];
const MAX_DEPTH = 8;
/** A chord of one degree strays 4 cm from an arc with a radius of 1 km. */
const ARC_STEP = Math.PI / 180;
const TURN = 2 * Math.PI;

type Point = Ring[number];

/** The points after `start` of the arc from there through `middle` to `end`. */
function arcThrough(start: Point, middle: Point, end: Point): Ring {
  const [mx, my] = [middle[0] - start[0], middle[1] - start[1]];
  const [ex, ey] = [end[0] - start[0], end[1] - start[1]];
  const isCircle = ex === 0 && ey === 0;
  const cross = mx * ey - my * ex;
  if (!isCircle && Math.abs(cross) <= 1e-9 * (ex * ex + ey * ey)) return [middle, end];
  // The centre, relative to the start.
  const cx = isCircle ? mx / 2 : (ey * (mx * mx + my * my) - my * (ex * ex + ey * ey)) / (2 * cross);
  const cy = isCircle ? my / 2 : (mx * (ex * ex + ey * ey) - ex * (mx * mx + my * my)) / (2 * cross);
  const radius = Math.hypot(cx, cy);
  const from = Math.atan2(-cy, -cx);
  const anticlockwise = (Math.atan2(ey - cy, ex - cx) - from + TURN) % TURN;
  const sweep = isCircle ? TURN : cross > 0 ? anticlockwise : anticlockwise - TURN;
  const steps = Math.ceil(Math.abs(sweep) / ARC_STEP);
  const between = Array.from({ length: steps - 1 }, (_, step): Point => {
    const angle = from + (sweep * (step + 1)) / steps;
    return [start[0] + cx + radius * Math.cos(angle), start[1] + cy + radius * Math.sin(angle)];
  });
  return [...between, end];
}

class WkbReader {
  readonly #view: DataView;
  #at = 0;
  #isLittleEndian = true;

  constructor(
    bytes: Uint8Array,
    readonly budget: PointBudget,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** The rings of the next geometry. A line is one only as a part of a polygon, which `isRing` says. */
  rings(depth: number, isRing: boolean): Ring[] {
    if (depth > MAX_DEPTH) throw new Error('a shape is nested too deeply');
    this.#isLittleEndian = this.#view.getUint8(this.#at++) === 1;
    const code = this.#integer();
    const type = code % 1000;
    // The thousands tell of a height, a measure, or both.
    const dimensions = [2, 3, 3, 4].at(Math.floor(code / 1000));
    if (dimensions === undefined) throw new Error(`a shape has the unknown type ${code}`);
    if (type === POLYGON) return this.#list(() => this.#points(dimensions));
    if (COLLECTIONS.includes(type) || OTHER_COLLECTIONS.includes(type))
      return this.#list(() => this.rings(depth + 1, type === CURVE_POLYGON)).flat();
    if (type === POINT) {
      this.#at += 8 * dimensions;
      return [];
    }
    const line = this.#line(type, dimensions, depth);
    return isRing ? [line] : [];
  }

  #line(type: number, dimensions: number, depth: number): Ring {
    if (type === LINE_STRING) return this.#points(dimensions);
    if (type === COMPOUND_CURVE) return this.#list(() => this.rings(depth + 1, true).flat()).flat();
    if (type !== CIRCULAR_STRING) throw new Error(`a shape has the unknown type ${type}`);
    const points = this.#points(dimensions);
    const line = points.slice(0, 1);
    for (let at = 2; at < points.length; at += 2) {
      const arc = arcThrough(points[at - 2], points[at - 1], points[at]);
      this.budget.spend(arc.length);
      line.push(...arc);
    }
    return line;
  }

  #integer(): number {
    this.#at += 4;
    return this.#view.getUint32(this.#at - 4, this.#isLittleEndian);
  }

  #list<Item>(next: () => Item): Item[] {
    const length = this.#integer();
    if (4 * length > this.#view.byteLength - this.#at) throw new Error('a shape is cut short');
    this.budget.spend(length);
    return Array.from({ length }, next);
  }

  #points(dimensions: number): Ring {
    return this.#list((): Point => {
      const x = this.#view.getFloat64(this.#at, this.#isLittleEndian);
      const y = this.#view.getFloat64(this.#at + 8, this.#isLittleEndian);
      if (!Number.isFinite(x + y)) throw new Error('a coordinate is not a number');
      this.#at += 8 * dimensions;
      return [x, y];
    });
  }
}

/** Undefined for a geometry without polygons. */
export function wkbRings(bytes: Uint8Array, budget: PointBudget): Ring[] | undefined {
  const rings = new WkbReader(bytes, budget).rings(0, false);
  return rings.length > 0 ? rings : undefined;
}
