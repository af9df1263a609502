// The flags of a command whose report has a map.
import {
  type ExplicitOptions,
  optional,
  optionError,
  type OptionSchema,
  storeInMemory,
  text,
  withDefaults,
} from '@portent/domain';
import { findSources, READERS, readOptions } from '@portent/ingest';
import type { MapContext } from '@portent/report';
import { type AnyAnalysisCommand, tileOptions } from '@portent/report/text';
import type { Session } from './session.ts';

const outlineOptions = {
  areas: optional(text('FILE'), "polygons to outline on the report's map"),
  areaName: readOptions.areaName,
};

/** An analysis that has areas as an input draws them itself. */
export function mapOptionsOf({ hasMap, analysis }: AnyAnalysisCommand): OptionSchema {
  if (!hasMap) return {};
  return 'areas' in analysis.inputs ? tileOptions : { ...outlineOptions, ...tileOptions };
}

/** Refuses a flag that would change nothing, and reads the outlines. */
export async function readMapContext(
  command: AnyAnalysisCommand,
  explicit: ExplicitOptions<OptionSchema>,
  session: Session,
): Promise<MapContext> {
  const flags = Object.keys(mapOptionsOf(command)).filter((name) => explicit[name] !== undefined);
  if (flags.length === 0) return {};
  if (explicit.report === undefined)
    throw optionError(flags[0], 'is for the map of a report, so it needs --report.');
  const { areas, tiles, tilesCredit } = withDefaults({ ...outlineOptions, ...tileOptions }, explicit);
  if (flags.includes('tilesCredit') && !tiles) throw optionError('tilesCredit', 'needs --tiles.');
  if (flags.includes('areaName') && !areas) throw optionError('areaName', 'needs --areas.');
  if (!flags.includes('areas')) return { tiles, tilesCredit };
  const reading = withDefaults(readOptions, explicit);
  const { data, report } = await READERS.areas(await findSources([areas!]), reading, storeInMemory);
  session.account(report);
  return { tiles, tilesCredit, outlines: data.areas.map(({ name, rings }) => ({ name, rings })) };
}
