// The report's map of the leading patterns, and their ranked places.
import { counted, grouped, sum } from '@portent/domain';
import {
  COLOURS,
  html,
  leafletMap,
  type MapPoint,
  type Markup,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from '@portent/report';
import { areasHolding, wordCoordinates } from '../places/place-names.ts';
import { leadingPatterns } from './leading.ts';
import type { ColocateResult, Colocation, PatternPlace } from './result.ts';
import { patternName, wordShare } from './wording.ts';

interface NamedPlace extends PatternPlace {
  rank: number;
  area: string | null;
}

interface Mapped {
  pattern: Colocation;
  colour: string;
  places: NamedPlace[];
}

const PALETTE = Object.values(COLOURS);
const LEAST_RADIUS = 4;
const LARGEST_RADIUS = 14;

function withNamedPlaces(patterns: Colocation[], { outlines = [] }: PageContext): Mapped[] {
  const all = patterns.flatMap(({ places }) => places);
  const areas = areasHolding(all, outlines);
  let at = 0;
  return patterns.map((pattern, index) => ({
    pattern,
    colour: PALETTE[index],
    places: pattern.places.map((place, rank) => ({ ...place, rank: rank + 1, area: areas[at++] })),
  }));
}

function pointsOf({ pattern, colour, places }: Mapped, mostEvents: number): MapPoint[] {
  const name = patternName(pattern);
  const examples = pattern.examples.map(({ type, lat, lon, time }) => ({
    lat,
    lon,
    colour,
    radius: LEAST_RADIUS - 1,
    isHollow: true,
    popup: [name, `An example: ${type} at ${wordCoordinates({ lat, lon })}`, ...(time ? [time] : [])],
  }));
  const busiest = places.map((place) => ({
    lat: place.lat,
    lon: place.lon,
    colour,
    radius: Math.max(LEAST_RADIUS, LARGEST_RADIUS * Math.sqrt(place.events / mostEvents)),
    label: `${place.rank}. ${place.area ?? wordCoordinates(place)}`,
    popup: [name, `${counted(place.events, 'event')} near ${wordCoordinates(place)}`],
  }));
  return [...examples, ...busiest];
}

function placeList({ pattern, colour, places }: Mapped): Markup {
  const total = sum(Object.values(pattern.participants));
  const listed = sum(places.map(({ events }) => events));
  return html`<section>
    <h2>${swatch(colour, patternName(pattern))}</h2>
    <p class="muted">
      ${grouped(total)} events take part, ${wordShare(listed / total)} of them at these places.
    </p>
    ${table(places, [
      { heading: '#', isNumber: true, cell: ({ rank }) => rank },
      {
        heading: 'Place',
        cell: (place) =>
          place.area
            ? html`${place.area} <span class="muted">${wordCoordinates(place)}</span>`
            : wordCoordinates(place),
      },
      { heading: 'Events', isNumber: true, cell: ({ events }) => grouped(events) },
    ])}
  </section>`;
}

export function placesSection(result: ColocateResult, context: PageContext): Markup | undefined {
  const mapped = withNamedPlaces(leadingPatterns(result), context);
  const mostEvents = Math.max(...mapped.map(({ places }) => places[0]?.events ?? 0));
  // Smaller points lie on top, so that a place of several patterns shows them all.
  const points = mapped.flatMap((own) => pointsOf(own, mostEvents)).sort((a, b) => b.radius! - a.radius!);
  if (points.length === 0) return undefined;
  const legend = mapped.map(({ pattern, colour }) => ({ colour, label: patternName(pattern) }));
  const which = mapped[0].pattern.exceedsChance
    ? 'strongest findings'
    : 'first patterns, which do not exceed chance';
  return html`
    ${section(
      'Where',
      `The busiest places of the ${which}. A disc grows with the events that take part near it, and a small ring is one example.`,
      leafletMap({ description: 'Places of the leading patterns', points, legend }, context),
    )}
    ${sideBySide(mapped.filter(({ places }) => places.length > 0).map(placeList))}
  `;
}
