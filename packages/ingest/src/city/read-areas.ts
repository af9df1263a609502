import { type Area, counted, foldName, optionError, PortentError, quote, type Read } from '@portent/domain';
import { nameColumn, propertyColumns, qualifiedNames } from '../boundaries/area-names.ts';
import type { Layer, Ring } from '../boundaries/layer.ts';
import { layerProjection } from '../boundaries/layer-projection.ts';
import { readLayers } from '../boundaries/read-layers.ts';
import { decodingFor } from '../files/decoding.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import type { Projection } from '../places/projection.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import type { TableOptions } from '../table/read-options.ts';
import { foldColumnName } from '../table/role.ts';

type Options = TableOptions & { areaName?: string | undefined; crs?: string | undefined };

const MAX_LISTED = 20;

function listing(names: string[]): string {
  return names.slice(0, MAX_LISTED).map(quote).join(', ') + (names.length > MAX_LISTED ? ' and more' : '');
}

/** --area-name may list several properties, since areas, districts and green areas come from different files. */
function givenColumn(columns: ColumnSample[], areaName: string): ColumnSample | undefined {
  return [areaName, ...areaName.split(',')]
    .flatMap((given) => [
      ...columns.filter(({ name }) => name === given),
      ...columns.filter(({ name }) => foldColumnName(name) === foldColumnName(given)),
    ])
    .at(0);
}

/** The layer with most polygons, among those that have the property that --area-name gives. */
function chooseLayer(source: string, layers: Layer[], { areaName }: Options, ledger: Ledger): Layer {
  if (layers.length === 1) return layers[0];
  const polygons = ({ features }: Layer): number => features.filter(({ rings }) => rings).length;
  const maps = layers.filter((layer) => polygons(layer) > 0).sort((a, b) => polygons(b) - polygons(a));
  if (maps.length === 0) throw new PortentError('input', `${source} has no layer of polygons.`);
  const chosen =
    maps.find(({ features }) => areaName && givenColumn(propertyColumns(features), areaName)) ?? maps[0];
  const others = maps.filter((layer) => layer !== chosen).map(({ name }) => name);
  if (others.length > 0)
    ledger.note(
      `Of ${source}, the layer ${quote(chosen.name)} is read, and not ${listing(others)}. For another, give one of its own properties with --area-name, or save it alone.`,
    );
  return chosen;
}

function namesOf(source: string, columns: ColumnSample[], { areaName }: Options): ColumnSample | undefined {
  const column = areaName === undefined ? nameColumn(columns) : givenColumn(columns, areaName);
  if (column || (areaName === undefined && columns.length === 0)) return column;
  const known = `Its properties are ${listing(columns.map(({ name }) => name)) || 'none'}.`;
  if (areaName !== undefined)
    throw optionError('areaName', `is ${quote(areaName)}, but ${source} has no such property. ${known}`);
  throw new PortentError(
    'input',
    `${source} has no name property that tells its polygons apart. Choose one with --area-name. ${known}`,
    { field: 'areaName' },
  );
}

function inDegrees(rings: Ring[], projection: Projection | undefined): Ring[] | undefined {
  const converted = projection
    ? rings.map((ring) => ring.map(([x, y]) => projection.toDegrees(x, y)))
    : rings;
  const isOnGlobe = converted.every((ring) =>
    ring.every(([lon, lat]) => Math.abs(lon) <= 180 && Math.abs(lat) <= 90),
  );
  return isOnGlobe ? converted : undefined;
}

function areasOf(source: string, layer: Layer, options: Options, ledger: Ledger): Area[] {
  const projection = layerProjection(source, layer, options.crs, ledger);
  const columns = propertyColumns(layer.features);
  const column = namesOf(source, columns, options);
  const names = column ? qualifiedNames(column, columns) : [];
  const districts = columns.find(({ name }) => /^district$/i.test(name));
  if (column && !ledger.roles.has('name')) ledger.roles.set('name', column.name);
  const qualified = names.filter((name, at) => name !== column?.byRow[at]);
  if (qualified.length > 0)
    ledger.note(
      `${counted(qualified.length, 'polygon')} of ${source} would share a name, and are told apart as in ${quote(qualified[0])}.`,
    );
  return layer.features.flatMap((feature, at) => {
    const rings = feature.rings && inDegrees(feature.rings, projection);
    ledger.rows++;
    if (names[at] && rings) return { name: names[at], district: districts?.byRow[at] || null, rings };
    ledger.reject(
      names[at] ? 'it is no polygon in degrees of longitude and latitude' : 'it has no name property',
      () => `${source}, feature ${at + 1}`,
    );
    return [];
  });
}

function noteSharedNames(areas: Area[], ledger: Ledger): void {
  const seen = new Set<string>();
  const repeats = areas.filter(({ name }) => seen.size === seen.add(foldName(name)).size);
  if (repeats.length > 0)
    ledger.note(
      `Polygons of one name, such as ${quote(repeats[0].name)}, count as one area: ${counted(areas.length, 'polygon')} make ${counted(seen.size, 'area')}.`,
    );
}

/** Reads named polygons, and converts them to degrees. */
export async function readAreas(sources: Source[], options: Options): Promise<Read<{ areas: Area[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const parts: Area[][] = [];
  for (const source of sources) {
    const layers = await readLayers(source, decodingFor(options, ledger));
    parts.push(areasOf(source.name, chooseLayer(source.name, layers, options, ledger), options, ledger));
  }
  ledger.check();
  const areas = parts.flat();
  noteSharedNames(areas, ledger);
  return { data: { areas }, report: ledger.report() };
}
