// ESRI shapefiles: shapes in a .shp, their properties in a .dbf, and the system of coordinates in a .prj.
import { isUtf8 } from 'node:buffer';
import { type Layer, type PointBudget, ringsOf } from './layer.ts';

export const SHAPEFILE_MAGIC = Buffer.of(0, 0, 0x27, 0x0a);
const HEADER_BYTES = 100;
const LENGTH_AT = 24;
const POINT_BYTES = 16;

export interface ShapefileParts {
  shp: Buffer;
  dbf: Buffer;
  prj: Buffer | undefined;
  cpg: Buffer | undefined;
}

interface Parsers {
  parseShp: (shp: Buffer) => unknown[];
  parseDbf: (dbf: Buffer, encoding: string) => Record<string, unknown>[];
}

/** The parser trusts the table's header, so that is checked first. Gives the bytes of the records. */
function recordsOf(dbf: Buffer, shapes: number): Buffer {
  const count = dbf.readUInt32LE(4);
  const start = dbf.readUInt16LE(8);
  const end = start + count * dbf.readUInt16LE(10);
  if (count !== shapes) throw new Error(`its .shp has ${shapes} shapes, but its .dbf ${count} records`);
  if (end > dbf.length || (count > 0 && end === start)) throw new Error('its .dbf is cut short');
  return dbf.subarray(start, end);
}

/** `encoding` serves where the table does not name its own. */
export async function shapefileLayer(
  name: string,
  { shp, dbf, prj, cpg }: ShapefileParts,
  budget: PointBudget,
  encoding: string | undefined,
): Promise<Layer> {
  if (shp.length < HEADER_BYTES || !shp.subarray(0, 4).equals(SHAPEFILE_MAGIC))
    throw new Error('its .shp is not one');
  if (2 * shp.readUInt32BE(LENGTH_AT) > shp.length) throw new Error('its .shp is cut short');
  for (let at = HEADER_BYTES; at + 8 <= shp.length; at += 8 + 2 * shp.readInt32BE(at + 4))
    if (shp.readInt32BE(at + 4) < 0 || shp.readInt32BE(at + 4) > shp.length)
      throw new Error('a shape has an impossible length');
  budget.spend(Math.floor(shp.length / POINT_BYTES));
  const { parseShp, parseDbf } = (await import('shpjs')) as unknown as Parsers;
  const shapes = parseShp(shp);
  const guessed = isUtf8(recordsOf(dbf, shapes.length)) ? 'utf-8' : (encoding ?? 'windows-1252');
  const records = parseDbf(dbf, cpg?.toString().trim() || guessed);
  const wkt = prj?.toString().trim();
  return {
    name,
    features: shapes.map((shape, at) => ({ properties: records[at], rings: ringsOf(shape) })),
    crs: wkt ? { wkt } : undefined,
  };
}
