import { PortentError } from '@portent/domain';
import type { Ledger } from '../ledger.ts';
import { epsgProjection, givenProjection, type Projection, wktProjection } from '../places/projection.ts';
import type { Layer } from './layer.ts';

const WGS84 = 4326;

function declaredProjection({ crs }: Layer): Projection | undefined {
  if (crs?.epsg === WGS84) return undefined;
  return (
    (crs?.epsg ? epsgProjection(crs.epsg) : undefined) ?? (crs?.wkt ? wktProjection(crs.wkt) : undefined)
  );
}

/**
 * The system of a layer's coordinates, or undefined for WGS 84. The file's own goes before --crs, which may be
 * meant for the reports. Converters often leave a stale one, so the size of the coordinates has the last word.
 */
export function layerProjection(
  source: string,
  layer: Layer,
  crs: string | undefined,
  ledger: Ledger,
): Projection | undefined {
  const corners = layer.features.flatMap(({ rings }) => rings?.[0]?.slice(0, 1) ?? []);
  const isProjected =
    2 * corners.filter(([x, y]) => Math.abs(x) > 360 || Math.abs(y) > 360).length > corners.length;
  const declared = declaredProjection(layer);
  if (!isProjected) {
    if (declared && !declared.isGeographic)
      ledger.note(`${source} names ${declared.name}, but its coordinates are degrees, and are read as such.`);
    return declared?.isGeographic ? declared : undefined;
  }
  const projection =
    declared && !declared.isGeographic ? declared : crs === undefined ? undefined : givenProjection(crs);
  if (!projection || projection.isGeographic)
    throw new PortentError(
      'input',
      `The coordinates of ${source} look like metres or feet, not degrees of longitude and latitude, and it names no known system for them. Name it with --crs EPSG:N.`,
      { field: 'crs' },
    );
  ledger.note(`The polygons of ${source} are converted from ${projection.name}.`);
  if (projection.lacksDatumShift)
    ledger.note(`The datum of ${projection.name} is not known, so places may be some hundred metres off.`);
  return projection;
}
