// Turns the peaks of each group's density into a list of named places.
import { type Area, commonest, type EventsData, type Executor, sum } from '@portent/domain';
import { areasHolding, wordCoordinates } from '../places/place-names.ts';
import type { KeyedCell } from './density.ts';
import { wrapped } from './grid.ts';
import { type CountSettings, groupNames } from './jobs.ts';
import { findPeaks } from './peaks.ts';
import type { HotspotPlace } from './result.ts';
import { type Survey, surveyJob } from './survey-job.ts';

/** For each group. */
const MAX_PLACES = 20;

function commonestName({ names }: Survey, { placeNames = [] }: EventsData): string | null {
  const counts = new Map(Array.from(names, ([code, count]) => [placeNames[code], count]));
  return commonest(counts, 1, 1).at(0)?.value ?? null;
}

/** `groups` has the cells of each group, densest first. */
export async function rankPlaces(
  { events, areas }: { events: EventsData; areas: Area[] },
  groups: KeyedCell[][],
  { radiusCells, ...settings }: CountSettings & { radiusCells: number },
  executor: Executor,
): Promise<HotspotPlace[]> {
  const peaks = groups.map((cells) => findPeaks(cells, radiusCells).slice(0, MAX_PLACES));
  const surveys = await executor.execute(surveyJob, { ...settings, peaks, parts: events.parts });
  const places = groupNames(settings.by).flatMap((group, index) => {
    const total = sum(groups[index].map(({ count }) => count));
    return peaks[index].map((peak, at) => {
      const survey = surveys[index][at];
      return {
        group,
        rank: at + 1,
        label: commonestName(survey, events),
        lat: survey.latSum / survey.events,
        lon: wrapped(survey.lonSum / survey.events),
        events: peak.events,
        share: peak.events / total,
        density: groups[index].find(({ key }) => key === peak.key)!.density,
      };
    });
  });
  const holders = areasHolding(places, areas);
  return places.map((place, at) => ({
    name: holders[at] ?? place.label ?? wordCoordinates(place),
    area: holders[at],
    ...place,
  }));
}
