// Tells the data in a folder or a zip from what merely lies beside it.

/** Why a file is not read. It completes "Passed over, as …". */
export type StrayReason = 'hidden' | 'documentation' | 'no known kind of data file' | 'a map' | 'a copy';

const HIDDEN = /^(\.|~|__MACOSX$|_(SUCCESS|temporary|delta_log|spark_metadata|(common_)?metadata)$)/;
const README = /^(.*[-_ .])?(read[-_ ]?me|liesmich|lisez[-_ ]?moi|leeme|leiame|leggimi|leesmij)([-_ .].*)?$/i;
const LEGAL =
  /^(licen[cs]es?|lizenz|licen[cz]i?a|copying|copyright|notice|citation|changelog|requirements)$/i;
const MANIFEST = /^(datapackage|package|package-lock|dataset-metadata)\.json$/i;
const DATA_FILE =
  /(\.(csv|tsv|tab|txt|xlsx|parquet|json|jsonl|ndjson|geojson|xml|dat|baskets?|arff|plt|zip)|^log_\w+|^part-[\d-]+)(\.gz)?$/i;
export const MAP_FILE = /\.(kml|kmz|gpkg|topojson)(\.gz)?$/i;

/** Whether a file or a folder of this name belongs to a tool, not to the data. */
export function isHidden(name: string): boolean {
  return HIDDEN.test(name);
}

function isDocumentation(name: string): boolean {
  const stem = name.replace(/\.(txt|md|rst|html?|pdf)$/i, '');
  return README.test(stem) || LEGAL.test(stem) || MANIFEST.test(name);
}

/** Why the file at this path within a folder is not read, if it is not. Only a reader of areas wants maps. */
export function strayReason(pathInFolder: string, wantsMaps: boolean = true): StrayReason | undefined {
  const names = pathInFolder.split('/').filter((name) => name !== '.');
  const name = names.at(-1) ?? '';
  if (names.some(isHidden)) return 'hidden';
  if (isDocumentation(name)) return 'documentation';
  if (MAP_FILE.test(name)) return wantsMaps ? undefined : 'a map';
  return DATA_FILE.test(name) ? undefined : 'no known kind of data file';
}
