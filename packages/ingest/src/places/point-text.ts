/** Two coordinates, in the order in which a cell has them. */
export interface WrittenPoint {
  first: number;
  second: number;
  /** A geometry (WKT or GeoJSON) has x first by its standard. A `list` is in square brackets. */
  notation: 'geometry' | 'list' | 'pair';
  /** The EPSG code that extended WKT puts in front. */
  srid?: number;
}

const MAX_LENGTH = 400;
const NUMBER = String.raw`([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?)`;
const DECIMAL = String.raw`([+-]?\d+\.\d+)`;
const COMMA_DECIMAL = String.raw`([+-]?\d+,\d+)`;
const WKT = new RegExp(
  String.raw`^(?:SRID=\d+; ?)?(?:MULTI)?POINT ?Z?M? ?\({1,2} ?${NUMBER} +${NUMBER}(?: +[-\d.]+){0,2} ?\){1,2}$`,
  'i',
);
const LIST = String.raw`\[\s*${NUMBER}\s*,\s*${NUMBER}\s*(?:,\s*[-\d.]+\s*)?\]`;
const FORMS: [WrittenPoint['notation'], RegExp][] = [
  ['geometry', WKT],
  ['geometry', new RegExp(String.raw`^\{.*["']coordinates["']\s*:\s*${LIST}`, 'is')],
  ['list', new RegExp(`^${LIST}$`, 'i')],
  ['pair', new RegExp(String.raw`^\(\s*${NUMBER}°?\s*[,;]\s*${NUMBER}°?\s*\)$`, 'i')],
  // Socrata's exports have an address before the brackets.
  ['pair', new RegExp(String.raw`\(${DECIMAL}°?, ?${DECIMAL}°?\)$`)],
  ['pair', new RegExp(String.raw`^${DECIMAL}°?(?: ?[,;] ?| )${DECIMAL}°?$`)],
  ['pair', new RegExp(String.raw`^\(?${COMMA_DECIMAL}(?: ?; ?|,? )${COMMA_DECIMAL}\)?$`)],
];

/** Reads "POINT (7.68 45.07)", a GeoJSON point, "[7.68, 45.07]", "(45.07, 7.68)" and "45.07, 7.68". */
export function parsePoint(text: string): WrittenPoint | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  for (const [notation, form] of FORMS) {
    const match = form.exec(text);
    if (!match) continue;
    const [first, second] = [match[1], match[2]].map((number) => Number(number.replace(',', '.')));
    const srid = form === WKT ? /^SRID=(\d+)/i.exec(text)?.[1] : undefined;
    return srid === undefined ? { first, second, notation } : { first, second, notation, srid: Number(srid) };
  }
  return undefined;
}

/** Such as "45.0703 N, 7.6869 E". */
export function formatPoint(lat: number, lon: number, decimals: number): string {
  const degrees = (value: number): number => Number(Math.abs(value).toFixed(decimals));
  return `${degrees(lat)} ${lat < 0 ? 'S' : 'N'}, ${degrees(lon)} ${lon < 0 ? 'W' : 'E'}`;
}
