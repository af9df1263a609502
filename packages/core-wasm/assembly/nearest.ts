// Places are unit vectors. The chord between two grows with their distance on the sphere, so comparing chords
// is exact across the antimeridian and at the poles.
import { Records, Span } from './span';

@unmanaged
class Point {
  x: f64;
  y: f64;
  z: f64;
}

const RADIANS_PER_DEGREE = Math.PI / 180;

function toPoints(lats: Span<f64>, lons: Span<f64>, count: i32): Records<Point> {
  const points = Records.of<Point>(count);
  for (let index = 0; index < count; index++) {
    const lat = lats[index] * RADIANS_PER_DEGREE;
    const lon = lons[index] * RADIANS_PER_DEGREE;
    points[index].x = Math.cos(lat) * Math.cos(lon);
    points[index].y = Math.cos(lat) * Math.sin(lon);
    points[index].z = Math.sin(lat);
  }
  return points;
}

/**
 * For each place, the `limit` nearest other candidates within `maxAngle` radians, nearest first, ties by index,
 * padded with -1. A place without coordinates (NaN) neither has nor is a neighbour. Compares all pairs, which
 * suits the few thousand stations of a city.
 */
export function nearestPlaces(
  lats: Span<f64>,
  lons: Span<f64>,
  isCandidate: Span<u8>,
  count: i32,
  limit: i32,
  maxAngle: f64,
): Span<i32> {
  const nearest = Span.of<i32>(<i64>count * limit);
  const points = toPoints(lats, lons, count);
  const chords = Span.of<f64>(limit);
  const maxChord = maxAngle >= Math.PI ? Infinity : 2 * Math.sin(maxAngle / 2);
  for (let place = 0; place < count; place++) {
    const found = nearest.from(place * limit);
    const from = points[place];
    let size = 0;
    for (let other = 0; other < count; other++) {
      const dx = points[other].x - from.x;
      const dy = points[other].y - from.y;
      const dz = points[other].z - from.z;
      const chord = sqrt(dx * dx + dy * dy + dz * dz);
      if (other == place || !isCandidate[other] || !(chord <= maxChord)) continue;
      if (size == limit && chord >= chords[limit - 1]) continue;
      let at = size < limit ? size++ : limit - 1;
      for (; at > 0 && chords[at - 1] > chord; at--) {
        chords[at] = chords[at - 1];
        found[at] = found[at - 1];
      }
      chords[at] = chord;
      found[at] = other;
    }
    while (size < limit) found[size++] = -1;
  }
  return nearest;
}
