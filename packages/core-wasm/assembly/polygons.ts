import { Records, Span } from './span';

@unmanaged
class Edge {
  fromLon: f64;
  fromLat: f64;
  toLon: f64;
  toLat: f64;
  shape: f64;
}

/**
 * For each point, the first shape whose edges a ray to the east crosses an odd number of times, or -1. That handles
 * holes and multipolygons alike. Strip i of latitude has the edges from `starts[i]`, in the order of their shapes.
 */
export function locatePoints(
  lats: Span<f64>,
  lons: Span<f64>,
  count: i32,
  edges: Records<Edge>,
  starts: Span<i32>,
  strips: i32,
  south: f64,
  stripsPerDegree: f64,
): Span<i32> {
  const shapes = Span.of<i32>(count);
  for (let point = 0; point < count; point++) {
    const lat = lats[point];
    const strip = Math.floor((lat - south) * stripsPerDegree);
    let inside: f64 = -1;
    if (strip >= 0 && strip < strips) {
      for (let at = starts[i32(strip)], end = starts[i32(strip) + 1]; at < end; at++) {
        const edge = edges[at];
        if (inside >= 0 && edge.shape != inside) break;
        if (edge.fromLat > lat == edge.toLat > lat) continue;
        if (
          lons[point] <
          edge.fromLon + ((lat - edge.fromLat) * (edge.toLon - edge.fromLon)) / (edge.toLat - edge.fromLat)
        )
          inside = inside < 0 ? edge.shape : -1;
      }
    }
    shapes[point] = i32(inside);
  }
  return shapes;
}
