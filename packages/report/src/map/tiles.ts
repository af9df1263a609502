import type { TileSource } from './map-data.ts';

/** What the command line adds to every map of a page. */
export interface TileChoice {
  tiles?: string;
  tilesCredit?: string;
}

const OPENSTREETMAP = 'https://tile.openstreetmap.org/{z}/{x}/{y}.png';

/** OpenStreetMap's tile usage policy asks for a visible credit and a Referer. */
export function tileSource({ tiles, tilesCredit }: TileChoice): TileSource {
  const url = tiles ?? OPENSTREETMAP;
  const { hostname } = new URL(url);
  const loadsAtOnce = tiles !== undefined;
  if (!/(^|\.)(openstreetmap|osm)\.org$/.test(hostname))
    return { url, loadsAtOnce, needsReferer: false, attribution: tilesCredit ?? `Tiles from ${hostname}` };
  return {
    url,
    loadsAtOnce,
    needsReferer: true,
    attribution: ['© OpenStreetMap contributors', tilesCredit].filter(Boolean).join(', '),
    attributionUrl: 'https://www.openstreetmap.org/copyright',
  };
}

/** The tiles' host as a content security policy names it. Leaflet puts one of several subdomains for {s}. */
export function tileOrigin(choice: TileChoice): string {
  return new URL(tileSource(choice).url).origin.replace('{s}', '*');
}
