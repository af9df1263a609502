// A second pass over the events, for where exactly each peak lies and what its events call the place.
import { type DataRef, type EventColumns, type Job, openDataRef } from '@portent/domain';
import { unwrapped } from './grid.ts';
import { addCount, type CountSettings, forEachLocated } from './jobs.ts';
import type { Peak } from './peaks.ts';

export interface Survey {
  /** The number of events in the peak's own cell, and the sums of their coordinates. */
  events: number;
  latSum: number;
  lonSum: number;
  /** Of the events in all its cells, how many have each code of `placeNames`. */
  names: Map<number, number>;
}

interface SurveySettings extends CountSettings {
  /** For each group. */
  peaks: Peak[][];
}

type Part = DataRef<EventColumns>;

function surveyPart(settings: SurveySettings, part: Part): Survey[][] {
  const columns = openDataRef(part);
  const { lats, lons, places } = columns;
  const surveys = settings.peaks.map((peaks) =>
    peaks.map((): Survey => ({ events: 0, latSum: 0, lonSum: 0, names: new Map() })),
  );
  const peakOfCell = settings.peaks.map(
    (peaks) => new Map(peaks.flatMap(({ members }, at) => members.map((key) => [key, at]))),
  );
  forEachLocated(settings, columns, (event, group, key) => {
    const at = peakOfCell[group].get(key);
    if (at === undefined) return;
    const survey = surveys[group][at];
    if (places && places[event] >= 0) addCount(survey.names, places[event], 1);
    if (key !== settings.peaks[group][at].key) return;
    survey.events++;
    survey.latSum += lats[event];
    survey.lonSum += unwrapped(settings.grid, lons[event]);
  });
  return surveys;
}

function sumSurveys([total, ...rest]: Survey[][][]): Survey[][] {
  const sums = total.flat();
  for (const part of rest) {
    for (const [at, { events, latSum, lonSum, names }] of part.flat().entries()) {
      sums[at].events += events;
      sums[at].latSum += latSum;
      sums[at].lonSum += lonSum;
      for (const [code, count] of names) addCount(sums[at].names, code, count);
    }
  }
  return total;
}

/** Gives a survey for each peak of each group. Each part of the dataset is one shard. */
export const surveyJob: Job<
  SurveySettings & { parts: Part[] },
  SurveySettings,
  Part,
  Survey[][],
  Survey[][]
> = {
  name: 'hotspots.survey',
  plan: ({ parts, ...settings }) => ({ shared: settings, shards: parts }),
  run: surveyPart,
  merge: sumSurveys,
};
