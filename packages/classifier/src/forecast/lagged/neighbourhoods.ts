import { nearestPlaces } from '@portent/core-wasm';
import { optionError, quote } from '@portent/domain';
import type { Training } from '../method.ts';
import { isTarget } from '../target-station.ts';

/** Stations whose rules may mention the same stations. Both lists hold positions among the model's stations. */
export interface Neighbourhood {
  targets: number[];
  sources: number[];
}

/** One neighbourhood for the whole city or, with a radius, one around each station. */
export function neighbourhoodsOf({ grid, members, options }: Training): Neighbourhood[] {
  const unknownId = options.exclude?.find((id) => !grid.stations.some((station) => station.id === id));
  if (unknownId !== undefined)
    throw optionError('exclude', `names the station ${quote(unknownId)}, which has no readings.`);
  const stations = members.map((member) => grid.stations[member]);
  const isUsed = (position: number): boolean => !options.exclude?.includes(stations[position].id);
  const used = [...stations.keys()].filter(isUsed);
  const targets = used.filter((position) => isTarget(stations[position].id, options));
  if (!options.radius) return [{ targets, sources: used }];
  if (stations.every(({ lat }) => lat === null))
    throw optionError('radius', "needs the stations' coordinates. Give them with --stations.");

  const near = nearestPlaces(stations, {
    limit: stations.length,
    withinMeters: options.radius.meters,
    isCandidate: isUsed,
  });
  const bySources = new Map<string, Neighbourhood>();
  for (const target of targets) {
    const sources = [target, ...near[target]].sort((a, b) => a - b);
    const known = bySources.get(sources.join());
    if (known) known.targets.push(target);
    else bySources.set(sources.join(), { targets: [target], sources });
  }
  return [...bySources.values()];
}
