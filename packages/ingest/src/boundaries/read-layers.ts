// Tells the format of a file of boundaries by its first bytes, whatever it is called.
import { PortentError, toFailure } from '@portent/domain';
import { headOf } from '../files/decode.ts';
import type { Decoding } from '../files/decoding.ts';
import { readJson, readText } from '../files/json.ts';
import { Latest } from '../files/latest.ts';
import { peek, readWhole } from '../files/peek.ts';
import type { Source } from '../files/source.ts';
import { unpack } from '../files/unpack.ts';
import { listZip, type ZipEntry } from '../files/zip.ts';
import { jsonLayers } from './geojson.ts';
import { geoPackageLayers, SQLITE_MAGIC } from './geopackage.ts';
import { kmlLayer } from './kml.ts';
import { type Layer, MAX_BOUNDARY_MIB, PointBudget } from './layer.ts';
import { SHAPEFILE_MAGIC, shapefileLayer } from './shapefile.ts';

const ZIP_MAGIC = Buffer.from('PK\x03\x04', 'latin1');
const HIDDEN = /(^|\/)(__MACOSX\/|\.[^/])/;
const MAP_PART = /\.(shp|dbf|prj|cpg|kml)$/i;

function bytesOf(source: Source): Promise<Buffer> {
  return readWhole(source.name, unpack(source), MAX_BOUNDARY_MIB, 'boundaries');
}

/** Turns whatever a parser throws at a damaged file into an error of the input. */
async function readAs(format: string, source: Source, read: () => Promise<Layer[]>): Promise<Layer[]> {
  try {
    return await read();
  } catch (cause) {
    if (cause instanceof PortentError) throw cause;
    const reason = toFailure(cause).message.slice(0, 200).replace(/\.$/, '');
    throw new PortentError(
      'input',
      `${source.name} cannot be read as ${format} (${reason}). Save or copy it again.`,
      { cause },
    );
  }
}

async function zippedShapefile(
  shp: ZipEntry,
  entries: ZipEntry[],
  budget: PointBudget,
  { encoding }: Decoding,
): Promise<Layer> {
  const stem = shp.path.slice(0, -'.shp'.length);
  const part = async (extension: string): Promise<Buffer | undefined> => {
    const entry = entries.find(({ path }) => path.toLowerCase() === `${stem.toLowerCase()}.${extension}`);
    return entry && bytesOf(entry.source);
  };
  const dbf = await part('dbf');
  if (!dbf)
    throw new PortentError('input', `${shp.source.name} has no .dbf beside it, which holds the names.`);
  const parts = { shp: await bytesOf(shp.source), dbf, prj: await part('prj'), cpg: await part('cpg') };
  return shapefileLayer(stem, parts, budget, encoding);
}

async function zippedLayers(source: Source, decoding: Decoding): Promise<Layer[]> {
  const listed = await listZip(source, new Latest());
  const entries = listed.entries.filter(({ path }) => MAP_PART.test(path) && !HIDDEN.test(path));
  if (entries.reduce((sum, { size }) => sum + size, 0) > MAX_BOUNDARY_MIB * 2 ** 20)
    throw new PortentError(
      'limit',
      `${source.name} unpacks to over the limit of ${MAX_BOUNDARY_MIB} MiB for boundaries. Simplify them.`,
    );
  const budget = new PointBudget(source.name);
  const layers: Layer[] = [];
  for (const entry of entries) {
    if (/\.shp$/i.test(entry.path)) layers.push(await zippedShapefile(entry, entries, budget, decoding));
    else if (/\.kml$/i.test(entry.path))
      layers.push(await kmlLayer(entry.source.name, await readText(entry.source, decoding)));
  }
  if (layers.length === 0)
    throw new PortentError('input', `${source.name} is a zip without a shapefile or KML.`);
  return layers;
}

/** Reads GeoJSON, TopoJSON, KML, KMZ, zipped shapefiles and GeoPackage. */
export async function readLayers(source: Source, decoding: Decoding): Promise<Layer[]> {
  const start = await peek(unpack(source), SQLITE_MAGIC.length);
  await start.close();
  const beginsWith = (magic: Buffer): boolean => start.head.subarray(0, magic.length).equals(magic);
  if (beginsWith(SHAPEFILE_MAGIC))
    throw new PortentError(
      'input',
      `${source.name} is one part of a shapefile. Zip it together with its .dbf and .prj, and give the zip.`,
    );
  if (beginsWith(ZIP_MAGIC))
    return readAs('a zipped shapefile or KMZ', source, () => zippedLayers(source, decoding));
  if (beginsWith(SQLITE_MAGIC))
    return readAs('a GeoPackage', source, async () => geoPackageLayers(source.name, await bytesOf(source)));
  if ((await headOf(source, decoding, 256)).trimStart().startsWith('<'))
    return readAs('KML', source, async () => [await kmlLayer(source.name, await readText(source, decoding))]);
  return readAs('GeoJSON or TopoJSON', source, async () =>
    jsonLayers(source.name, await readJson(source, decoding)),
  );
}
