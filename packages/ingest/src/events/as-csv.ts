// Formats of events that are not tables, rewritten as CSV so that one reader serves all.
import { PortentError } from '@portent/domain';
import { decode, type Decoding } from '../files/decode.ts';
import { field, readJson } from '../files/json.ts';
import { wholeLines } from '../files/lines.ts';
import { memorySource, type Source } from '../files/source.ts';

const PLT_HEADER_LINES = 6;
const PLACE_PROPERTY = /^(lat|latitude|lon|long|lng|longitude)$/i;

export function csvLine(cells: unknown[]): string {
  return `${cells.map((cell) => `"${(typeof cell === 'string' ? cell : (JSON.stringify(cell ?? undefined) ?? '')).replaceAll('"', '""')}"`).join()}\n`;
}

/** The person of a Geolife track, whose path is PERSON/Trajectory/NAME.plt. */
export function personOf({ name }: Source): string | undefined {
  if (!/\.plt(\.gz)?$/i.test(name)) return undefined;
  const folders = name.split(/[\\/]/).slice(0, -1);
  return folders.findLast((folder) => !/^trajectory$/i.test(folder)) ?? name;
}

/** Line for line, so that messages give the right line numbers. */
export function trackAsCsv(source: Source, decoding: Decoding): Source {
  async function* open(): AsyncGenerator<Uint8Array> {
    let isFirst = true;
    for await (const lines of wholeLines(source.name, decode(source, decoding))) {
      const header = `${'\n'.repeat(PLT_HEADER_LINES - 1)}lat,lon,zero,altitude,days,date,time\n`;
      yield isFirst
        ? Buffer.from(
            lines.toString().replace(new RegExp(`^(.*(\\r\\n?|\\n|$)){${PLT_HEADER_LINES}}`), header),
          )
        : lines;
      isFirst = false;
    }
  }
  return { name: source.name, open };
}

/** A row for each feature: its properties, and its coordinates if it is a point. */
export function pointsAsCsv(source: Source, decoding: Decoding): Source {
  return memorySource(source.name, async () => {
    const features = field(await readJson(source, decoding), 'features');
    if (!Array.isArray(features))
      throw new PortentError('input', `${source.name} is JSON, but not a GeoJSON FeatureCollection.`);
    const names = new Set<string>();
    for (const feature of features)
      for (const name of Object.keys(field(feature, 'properties') ?? {}))
        if (!PLACE_PROPERTY.test(name)) names.add(name);
    const lines = features.map((feature, index) => {
      const geometry = field(feature, 'geometry');
      const point = field(geometry, 'type') === 'Point' ? field(geometry, 'coordinates') : undefined;
      return csvLine([
        index + 1,
        field(point, '0'),
        field(point, '1'),
        ...[...names].map((name) => field(field(feature, 'properties'), name)),
      ]);
    });
    return Buffer.from(csvLine(['#', 'lon', 'lat', ...names]) + lines.join(''));
  });
}
