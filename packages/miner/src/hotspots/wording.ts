// What the terminal and the page both say of the ranked places.
import { counted, grouped, percent, sum } from '@portent/domain';
import type { TextColumn } from '@portent/report/text';
import { wordCoordinates } from '../places/place-names.ts';
import type { HotspotPlace, HotspotsResult } from './result.ts';

export function wordRadius({ radiusMeters }: HotspotsResult): string {
  const radius =
    radiusMeters < 1000 ? `${Math.round(radiusMeters)} m` : `${Number((radiusMeters / 1000).toFixed(1))} km`;
  return `A place is a peak of the density, with the events within about ${radius} of it.`;
}

export function wordLead(places: HotspotPlace[], { events }: HotspotsResult): string {
  const share = percent(sum(places.map((place) => place.events)) / events, 1);
  const subject = places.length === 1 ? 'The place listed holds' : `The ${places.length} places listed hold`;
  return `${subject} ${share} of ${counted(events, 'located event')}.`;
}

/** A column that would say nothing new of these places is left out. */
export function placeColumns(places: HotspotPlace[]): TextColumn<HotspotPlace>[] {
  const columns: (TextColumn<HotspotPlace> | false)[] = [
    places.some(({ group }) => group !== 'all') && { heading: 'When', cell: ({ group }) => group },
    { heading: 'Rank', isNumber: true, cell: ({ rank }) => String(rank) },
    { heading: 'Place', cell: ({ name }) => name },
    { heading: 'Events', isNumber: true, cell: ({ events }) => grouped(events) },
    { heading: 'Share', isNumber: true, cell: ({ share }) => percent(share, 1) },
    { heading: 'Peak per km²', isNumber: true, cell: ({ density }) => wordDensity(density) },
    places.some(({ name, label }) => label !== null && label !== name) && {
      heading: 'Most often filed as',
      cell: ({ label }) => label ?? '',
    },
    places.some(({ area, label }) => area ?? label) && { heading: 'At', cell: wordCoordinates },
  ];
  return columns.filter((column) => column !== false);
}

function wordDensity(density: number): string {
  return density >= 10 ? grouped(Math.round(density)) : density.toPrecision(2);
}
