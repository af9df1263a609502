import { createRequire } from 'node:module';
import { optionError, quote } from '@portent/domain';
import type Proj4 from 'proj4';

/** A coordinate reference system, as the way from its coordinates to WGS 84. */
export interface Projection {
  name: string;
  /** Its own coordinates are degrees. */
  isGeographic: boolean;
  /** In degrees, for a system that has one. */
  centralMeridian: number | undefined;
  /** Its datum is an old one for which no shift to WGS 84 is known. */
  lacksDatumShift: boolean;
  /** NaN for a point that the system does not cover. */
  toDegrees(x: number, y: number): [lon: number, lat: number];
}

/** Readers of columns are made synchronously, and most inputs need neither library. */
const load = createRequire(import.meta.url);

/** Some datums are defined by grid files, which are not shipped. EPSG's shifts by parameters are within about 10 m. */
function withoutGridFiles(definition: string): string {
  return definition
    .replace('+datum=NAD27', '+ellps=clrk66 +towgs84=-8,160,176')
    .replace(/\+nadgrids=(?!@null)\S+/, '');
}

/** A .prj names its datum without the shift to WGS 84. These are the EPSG codes of systems that have it. */
const DATUM_CODES: [RegExp, number][] = [
  [/OSGB|Ordnance_Survey_of_Great/i, 4277],
  [/CH1903/i, 4150],
  [/Amersfoort/i, 4289],
  [/Hauptdreiecksnetz|DHDN/i, 4314],
  [/European_(Datum_)?1950|ED_?50/i, 4230],
  [/MGI$|Militar_Geographische/i, 4312],
  [/Belge_1972/i, 4313],
  [/Monte_Mario/i, 4265],
  [/JTSK|Jednotne/i, 4156],
  [/TM65/i, 4299],
  [/TM75|Geodetic_Datum_of_1965/i, 4300],
  [/Hungarian/i, 4237],
  [/RT_?(19)?90|Rikets/i, 4124],
  [/NTF|Nouvelle_Triangulation/i, 4275],
  [/North_American_(Datum_)?1927/i, 4267],
  [/South_American_(Datum_)?1969/i, 4618],
  [/Tokyo/i, 4301],
];
const WGS84_RADIUS_M = 6378137;

/** What proj4 derives from a definition, and leaves out of its types. */
interface Derived {
  long0?: number;
  names?: string[];
  datum: { a: number; datum_params?: number[] };
}

function epsgDefinition(code: number): string | undefined {
  const definition = (load('proj4-list') as Partial<Record<string, [string, string]>>)[`EPSG:${code}`]?.[1];
  return definition && withoutGridFiles(definition);
}

/** From a PROJ string or WKT, with the datum of `datumDefinition` if that is given. Undefined if proj4 cannot use it. */
function projectionFrom(name: string, definition: string, datumDefinition?: string): Projection | undefined {
  const proj4 = load('proj4') as typeof Proj4;
  try {
    const system = new proj4.Proj(definition);
    if (datumDefinition)
      Object.assign(system, { datum: (new proj4.Proj(datumDefinition) as unknown as Derived).datum });
    const converter = proj4(system, proj4.WGS84);
    const { long0, names, datum } = system as unknown as Derived;
    return {
      name,
      isGeographic: names?.includes('longlat') ?? false,
      centralMeridian: long0 === undefined ? undefined : (long0 * 180) / Math.PI,
      lacksDatumShift: !datum.datum_params && Math.abs(datum.a - WGS84_RADIUS_M) > 1,
      toDegrees(x, y) {
        try {
          const [lon, lat] = converter.forward([x, y]);
          return Math.abs(lon) <= 180 && Math.abs(lat) <= 90 ? [lon, lat] : [NaN, NaN];
        } catch {
          return [NaN, NaN];
        }
      },
    };
  } catch {
    return undefined;
  }
}

/** Undefined for a code that is not in the list. */
export function epsgProjection(code: number): Projection | undefined {
  const definition = epsgDefinition(code);
  return definition ? projectionFrom(`EPSG:${code}`, definition) : undefined;
}

/** From the text of a .prj. Undefined if it cannot be used. */
export function wktProjection(wkt: string): Projection | undefined {
  const code = /(?:AUTHORITY|ID)\["EPSG", ?"?(\d+)"?\]\]$/.exec(wkt)?.[1];
  const listed = code === undefined ? undefined : epsgProjection(Number(code));
  if (listed) return listed;
  const datum = wkt.includes('TOWGS84') ? '' : (/DATUM\["([^"]*)"/.exec(wkt)?.[1] ?? '');
  const datumCode = DATUM_CODES.find(([name]) => name.test(datum.replaceAll(' ', '_')))?.[1];
  const name = /"([^"]{1,80})"/.exec(wkt)?.[1] ?? 'its own system';
  return projectionFrom(name, wkt, datumCode === undefined ? undefined : epsgDefinition(datumCode));
}

/** The system that --crs names. */
export function givenProjection(crs: string): Projection {
  const projection = epsgProjection(Number(crs.slice('EPSG:'.length)));
  if (projection) return projection;
  throw optionError(
    'crs',
    `is ${quote(crs)}, which is not a known system. Check the code, or convert the file to EPSG:4326.`,
  );
}
