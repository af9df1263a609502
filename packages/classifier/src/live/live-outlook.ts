import {
  compareText,
  formatInstant,
  type LiveOutlook,
  type Onset,
  type Outlook,
  rangesOf,
  type Station,
} from '@portent/domain';
import type { Present } from '../forecast/present.ts';

/** The stations that have no forecast but still belong to the feed: those that the model or the rates know, unless removed. */
export function silentStations({ outlook, rates }: Present, listed: Station[]): string[] {
  const forecast = new Set(outlook.forecasts.map(({ station }) => station));
  const removed = new Set(listed.filter(({ isRemoved }) => isRemoved).map(({ id }) => id));
  return [...new Set([...outlook.unknownStations, ...rates.stationIds])]
    .filter((id) => !forecast.has(id) && !removed.has(id))
    .sort(compareText);
}

export interface WholeOutlook
  extends Outlook, Pick<LiveOutlook, 'feed' | 'model' | 'timezone' | 'windowSequence'> {
  atMs: number;
  onsets: Onset[];
}

/** Splits the forecasts of one instant into messages of at most `size` stations. */
export function partsOf(
  { atMs, forecasts, unknownStations, onsets, ...shared }: WholeOutlook,
  size: number,
): LiveOutlook[] {
  const ranges = rangesOf(Math.max(1, forecasts.length), size);
  const stations = [...forecasts.map(({ station }) => station), ...unknownStations];
  return ranges.map(({ start, end }, part) => {
    const own = new Set(stations.slice(start, end));
    return {
      ...shared,
      at: formatInstant(atMs),
      part,
      parts: ranges.length,
      forecasts: forecasts.slice(start, end),
      unknownStations: part === 0 ? unknownStations : [],
      onsets: onsets.filter(({ station }) => own.has(station)),
      ...(part === ranges.length - 1 && { stations }),
    };
  });
}
