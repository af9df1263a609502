// GeoJSON geometries that stay within ±180 and ±90. What crosses the antimeridian is cut there (RFC 7946, section 3.1.9).

export type Position = [lon: number, lat: number];

export type Geometry =
  | { type: 'LineString'; coordinates: Position[] }
  | { type: 'MultiLineString' | 'Polygon'; coordinates: Position[][] }
  | { type: 'MultiPolygon'; coordinates: Position[][][] };

/** A part narrower than this, a tenth of a millimetre, comes from rounding. */
const SLIVER_DEGREES = 1e-9;

/** A rectangle of `height` by `width` degrees around a centre on the globe. Its rings run anticlockwise. */
export function cellGeometry([lon, lat]: Position, height: number, width: number): Geometry {
  const south = Math.max(-90, lat - height / 2);
  const north = Math.min(90, lat + height / 2);
  const polygon = (west: number, east: number): Position[][] => [
    [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ],
  ];
  if (width >= 360) return { type: 'Polygon', coordinates: polygon(-180, 180) };
  const parts = [360, 0, -360].flatMap((turn) => {
    const west = Math.max(-180, lon - width / 2 + turn);
    const east = Math.min(180, lon + width / 2 + turn);
    return east - west > SLIVER_DEGREES ? [polygon(west, east)] : [];
  });
  return parts.length === 1
    ? { type: 'Polygon', coordinates: parts[0] }
    : { type: 'MultiPolygon', coordinates: parts };
}

/** A line that goes the shorter way round from each position to the next. */
export function lineGeometry(positions: Position[]): Geometry {
  const lines = [positions.slice(0, 1)];
  for (let at = 1; at < positions.length; at++) {
    const [fromLon, fromLat] = positions[at - 1];
    const [toLon, toLat] = positions[at];
    if (Math.abs(toLon - fromLon) > 180) {
      const edge = 180 * Math.sign(fromLon);
      const degrees = toLon + 2 * edge - fromLon;
      const lat = degrees === 0 ? fromLat : fromLat + ((toLat - fromLat) * (edge - fromLon)) / degrees;
      lines[lines.length - 1].push([edge, lat]);
      lines.push([[-edge, lat]]);
    }
    lines[lines.length - 1].push(positions[at]);
  }
  return lines.length === 1
    ? { type: 'LineString', coordinates: lines[0] }
    : { type: 'MultiLineString', coordinates: lines };
}
