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

/** From a PROJ string or WKT. Undefined if proj4 cannot use it. */
export function projectionFrom(name: string, definition: string): Projection | undefined {
  const proj4 = load('proj4') as typeof Proj4;
  try {
    const system = new proj4.Proj(definition);
    const converter = proj4(system, proj4.WGS84);
    const { long0, names } = system as { long0?: number; names?: string[] };
    return {
      name,
      isGeographic: names?.includes('longlat') ?? false,
      centralMeridian: long0 === undefined ? undefined : (long0 * 180) / Math.PI,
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
  const name = `EPSG:${code}`;
  const definition = (load('proj4-list') as Partial<Record<string, [string, string]>>)[name]?.[1];
  return definition ? projectionFrom(name, withoutGridFiles(definition)) : undefined;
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
