// OGC GeoPackage: an SQLite database with a table for each layer.
import type { Database, ParamsObject } from 'sql.js';
import { type Layer, PointBudget, type Ring } from './layer.ts';
import { wkbRings } from './wkb.ts';

export const SQLITE_MAGIC = Buffer.from('SQLite format 3\0');
const HEADER_BYTES = 8;
/** By the three bits of a geometry's flags that say which bounds follow its header. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const NO_POLYGONS = /POINT|LINE|^(MULTI|COMPOUND)?CURVE$|STRING/i;

/** Only of a stored table: a view is a query, which could run for ever. */
function rowsOf(database: Database, table: string): ParamsObject[] {
  const stored = database.exec(
    "SELECT 1 FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name = ? COLLATE NOCASE",
    [table],
  );
  if (stored.length === 0) throw new Error(`it has no stored table ${table}`);
  const statement = database.prepare(`SELECT * FROM "${table.replaceAll('"', '""')}"`);
  const rows: ParamsObject[] = [];
  while (statement.step()) rows.push(statement.getAsObject());
  return rows;
}

function blobRings(blob: unknown, budget: PointBudget): Ring[] | undefined {
  if (!(blob instanceof Uint8Array)) return undefined;
  const envelope = ENVELOPE_BYTES.at((blob[3] >> 1) & 7);
  if (String.fromCharCode(blob[0], blob[1]) !== 'GP' || envelope === undefined)
    throw new Error('a shape has a wrong header');
  return wkbRings(blob.subarray(HEADER_BYTES + envelope), budget);
}

function crsOf(system: ParamsObject | undefined): Layer['crs'] {
  const epsg =
    String(system?.organization).toUpperCase() === 'EPSG'
      ? Number(system?.organization_coordsys_id)
      : undefined;
  const wkt = String(system?.definition).includes('[') ? String(system?.definition) : undefined;
  return epsg === undefined && wkt === undefined ? undefined : { epsg, wkt };
}

export async function geoPackageLayers(source: string, bytes: Buffer): Promise<Layer[]> {
  const { default: loadSqlite } = await import('sql.js');
  const database = new (await loadSqlite()).Database(bytes);
  const budget = new PointBudget(source);
  try {
    const systems = rowsOf(database, 'gpkg_spatial_ref_sys');
    return rowsOf(database, 'gpkg_geometry_columns')
      .filter((layer) => !NO_POLYGONS.test(String(layer.geometry_type_name)))
      .map((layer) => ({
        name: String(layer.table_name),
        features: rowsOf(database, String(layer.table_name)).map((row) => ({
          properties: row,
          rings: blobRings(row[String(layer.column_name)], budget),
        })),
        crs: crsOf(systems.find((system) => system.srs_id === layer.srs_id)),
      }));
  } finally {
    database.close();
  }
}
