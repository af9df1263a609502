import { dirname } from 'node:path';
import { commandLine, DAY_MS, type ProfileResult, type Suggestion } from '@portent/domain';
import type { Source } from '../files/source.ts';

/** A column with more values than this is no label to predict. */
const MAX_CLASSES = 20;
/** --max-gap is an hour unless it is set. */
const USUAL_MAX_GAP_SECONDS = 3600;

/** The one file, or the folder that holds them all. */
function pathOf(sources: Source[]): string {
  let path = sources[0].name;
  if (sources.length === 1) return path;
  do path = dirname(path);
  while (dirname(path) !== path && !sources.every(({ name }) => name.startsWith(path)));
  return path;
}

/** The longest period of which the data has a few. */
function periodFor(spanMs: number, timeGrain: string | null): string {
  if (spanMs > 5 * 365 * DAY_MS) return 'year';
  return spanMs > 90 * DAY_MS || timeGrain === 'month' ? 'month' : spanMs > 21 * DAY_MS ? 'week' : 'day';
}

/** The commands that suit what a profile found. */
export function suggestionsFor(profile: Omit<ProfileResult, 'suggestions'>, sources: Source[]): Suggestion[] {
  const { kind, stations, firstTime, lastTime, timeGrain, locatedShare, roles, columns } = profile;
  const suggest = (purpose: string, name: string, ...flags: string[]): Suggestion => ({
    command: commandLine(['portent', name, pathOf(sources), ...flags]),
    purpose,
  });
  if (stations) {
    const gapHours = Math.ceil((1.5 * (stations.intervalSeconds ?? 0)) / USUAL_MAX_GAP_SECONDS);
    const flags = gapHours > 1 ? ['--max-gap', `${gapHours}h`] : [];
    return [
      suggest('which stations will be empty or full', 'forecast', ...flags),
      ...(stations.intervalSeconds === null
        ? []
        : [suggest('how often they were, and an estimate of the trips lost', 'availability', ...flags)]),
    ];
  }
  if (kind === 'baskets') return [suggest('which items go together', 'mine', '--top', '20')];
  if (['polygons', 'posts', 'GBFS stations'].includes(kind)) return [];
  const spanMs = Date.parse(lastTime ?? '') - Date.parse(firstTime ?? '');
  const isLocated = (locatedShare ?? 0) > 0;
  const hasTypes = roles.some(({ role }) => role === 'type' || role === 'category');
  const ofEvents = [
    spanMs > 0 && suggest('what is rising, and where', 'kpi', '--period', periodFor(spanMs, timeGrain)),
    spanMs > 28 * DAY_MS && timeGrain !== 'month' && suggest('the rhythms of each type of event', 'periods'),
    isLocated && suggest('where events are densest', 'hotspots', '--report', 'hotspots.html'),
    isLocated && hasTypes && suggest('which types of event happen near each other', 'colocate'),
  ].filter((suggestion) => suggestion !== false);
  if (ofEvents.length > 0) return ofEvents;
  const label = columns.findLast(
    ({ distinct }) => distinct !== null && distinct > 1 && distinct <= MAX_CLASSES,
  );
  return [
    label !== undefined && suggest(`rules that predict ${label.name}`, 'train', '--label', label.name),
    columns.filter((column) => column.kind === 'number').length > 1 &&
      suggest('groups of similar rows', 'cluster'),
    suggest('values that go together', 'mine', '--top', '20'),
  ].filter((suggestion) => suggestion !== false);
}
