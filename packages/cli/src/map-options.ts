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
import { isResource } from './saved-model.ts';
import type { Session } from './session.ts';

const outlineOptions = {
  areas: optional(text('FILE'), "polygons to outline on the report's map"),
  areaName: readOptions.areaName,
};

/** An analysis that has areas as an input has the flags for them already. */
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
  if (!command.hasMap) return {};
  const flags = Object.keys(mapOptionsOf(command)).filter((name) => explicit[name] !== undefined);
  if (flags.length > 0 && explicit.report === undefined)
    throw optionError(flags[0], 'is for the map of a report, so it needs --report.');
  const { areas, tiles, tilesCredit } = withDefaults({ ...outlineOptions, ...tileOptions }, explicit);
  const isInput = 'areas' in command.analysis.inputs;
  const hasOutlines = !isInput || command.outlinesAreas;
  if (flags.includes('tilesCredit') && !tiles) throw optionError('tilesCredit', 'needs --tiles.');
  if (hasOutlines && explicit.areaName !== undefined && !areas)
    throw optionError('areaName', 'needs --areas.');
  if (!hasOutlines || !areas || explicit.report === undefined) return { tiles, tilesCredit };
  if (isInput && isResource(areas, session)) {
    session.warn(`The map does not draw ${areas}, which is on the server. Give --areas its file for that.`);
    return { tiles, tilesCredit };
  }
  const reading = withDefaults(readOptions, explicit);
  const { data, report } = await READERS.areas(await findSources([areas]), reading, storeInMemory);
  // The analysis accounts for its own inputs.
  if (!isInput) session.account(report);
  return { tiles, tilesCredit, outlines: data.areas.map(({ name, rings }) => ({ name, rings })) };
}
