// Whether a report's area comes from the name in its row, or from the polygon that holds its point.
import { type Area, foldName, optionError, quote, type ReportsData } from '@portent/domain';
import type { Counted } from './count-job.ts';
import type { KpiOptions } from './options.ts';
import type { Placement } from './place-rows.ts';

interface Placed {
  placement: Placement;
  tally: Counted;
  warnings: string[];
}

/** The names are of another division of the city, or are codes, if under half of them and of the polygons match. */
function mismatchOf(names: string[], areas: Area[]): string | undefined {
  const polygons = new Set(areas.map(({ name }) => foldName(name)));
  const named = new Set(names.map(foldName));
  const matches = [...named].filter((name) => polygons.has(name)).length;
  if (2 * matches >= Math.min(named.size, polygons.size)) return undefined;
  const stranger = names.find((name) => !polygons.has(foldName(name)))!;
  return `${matches === 0 ? 'The' : 'Most'} areas that the reports name, such as ${quote(stranger)}, match no polygon, such as ${quote(areas[0].name)}.`;
}

/** Counts the reports by --place-by, or else by their names unless those match no polygon. */
export async function placeReports(
  sets: ReportsData[],
  areas: Area[],
  { placeBy }: KpiOptions,
  count: (placement: Placement) => Promise<Counted>,
): Promise<Placed> {
  const names = sets.flatMap((set) => set.areas);
  if (placeBy === 'names' && names.length === 0)
    throw optionError('placeBy', 'is names, but no report names an area. Give its column with --area.');
  if (placeBy === 'polygons' && areas.length === 0)
    throw optionError('placeBy', 'is polygons, which needs --areas.');
  if (placeBy) {
    const tally = await count(placeBy);
    if (placeBy === 'polygons' && tally.located === 0)
      throw optionError(
        'placeBy',
        'is polygons, but no report has coordinates. Give them with --lat and --lon, or --crs.',
      );
    return { placement: placeBy, tally, warnings: [] };
  }
  const mismatch = mismatchOf(names, areas);
  if (mismatch) {
    const tally = await count('polygons');
    const warning = `${mismatch} So each report counts for the polygon that holds its point. Use --area-name for another property of the polygons, or --place-by names.`;
    // Without points among the polygons, the names are all there is.
    if (tally.inside + tally.insideIfSwapped > 0)
      return { placement: 'polygons', tally, warnings: [warning] };
  }
  const tally = await count('names first');
  if (areas.length > 0 && names.length === 0 && tally.reports > 0 && tally.located === 0)
    return {
      placement: 'names first',
      tally,
      warnings: [
        'The reports have no areas and no degrees, so the polygons are not used. Give --area, or --crs if the coordinates are metres or feet.',
      ],
    };
  return { placement: 'names first', tally, warnings: [] };
}
