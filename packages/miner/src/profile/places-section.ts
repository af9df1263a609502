// The part of a profile's page that says where located posts are.
import { counted, foldName, type PostStudy } from '@portent/domain';
import {
  COLOURS,
  type Content,
  leafletMap,
  type LegendEntry,
  type MapPoint,
  type MapPolygon,
  type PageContext,
  section,
  sideBySide,
  table,
} from '@portent/report';
import { countColumns, wordAreas } from './wording.ts';

/** From few posts to many, in equal steps. */
const SHADES = ['#d0e1f2', '#94c4df', '#4a98c9', '#1764ab'];
const MIN_RADIUS = 4;
const MAX_RADIUS = 16;

function placePoints({ places }: PostStudy): MapPoint[] {
  return places.flatMap(({ name, posts, lat, lon }) => {
    if (lat === null || lon === null) return [];
    const radius = Math.max(MIN_RADIUS, MAX_RADIUS * Math.sqrt(posts / places[0].posts));
    return { lat, lon, radius, label: name, popup: [counted(posts, 'post')], colour: COLOURS.vermilion };
  });
}

function postsMap(study: PostStudy, { outlines = [], ...context }: PageContext): Content {
  const counts = new Map(study.areas.map(({ name, posts }) => [foldName(name), posts]));
  const most = study.areas.at(0)?.posts ?? 0;
  const bounds = SHADES.map((_, step) => Math.ceil((most * (step + 1)) / SHADES.length));
  const shadeOf = (posts: number): string => SHADES[bounds.findIndex((bound) => posts <= bound)];
  const polygons = outlines.map(({ name, rings }): MapPolygon => {
    const posts = counts.get(foldName(name)) ?? 0;
    return {
      label: name,
      rings,
      popup: [counted(posts, 'post')],
      ...(posts > 0 && { colour: shadeOf(posts) }),
    };
  });
  const points = placePoints(study);
  if (points.length + polygons.length === 0) return null;
  const shades = most > 0 && polygons.length > 0 ? [...new Set(bounds)] : [];
  const legend: LegendEntry[] = [
    { colour: COLOURS.vermilion, label: 'a top place, larger with more posts' },
    ...shades.map((bound): LegendEntry => ({
      colour: shadeOf(bound),
      label: `to ${counted(bound, 'post')}`,
      shape: 'square',
    })),
  ];
  return section(
    'Where the posts are',
    '',
    leafletMap({ description: 'Map of located posts', points, polygons, legend }, context),
  );
}

export function placesSections(study: PostStudy, context: PageContext): Content {
  const { places, areas } = study;
  if (places.length + areas.length === 0) return null;
  return [
    postsMap(study, context),
    sideBySide(
      section('Top places', 'Shares are of the located posts.', table(places, countColumns('Place'))),
      areas.length > 0 && section('By area', wordAreas(study), table(areas, countColumns('Area'))),
    ),
  ];
}
