// Counts located posts by area.
import {
  type Area,
  compareText,
  type DataRef,
  type Executor,
  foldName,
  openColumns,
  type PostBoxes,
  type PostStudy,
} from '@portent/domain';
import { areasHolding, type Point } from '../places/place-names.ts';

/** The four corners of a box, and its centre. */
const POINTS_PER_BOX = 5;
const BOXES_AT_ONCE = 100_000;

/** Polygons of one name are one area, under the spelling of the first. */
function withOneSpelling(areas: Area[]): Area[] {
  const spellings = new Map(areas.toReversed().map(({ name }) => [foldName(name), name]));
  return areas.map((area) => ({ ...area, name: spellings.get(foldName(area.name))! }));
}

/** A post counts for an area that holds its point, or the corners and the centre of its place's box. */
export async function countByArea(
  parts: DataRef<PostBoxes>[],
  locatedPosts: number,
  polygons: Area[],
  executor: Executor,
): Promise<PostStudy['areas']> {
  const areas = withOneSpelling(polygons);
  const column = await openColumns(parts, executor);
  const [wests, souths, easts, norths] = (['wests', 'souths', 'easts', 'norths'] as const).map((side) =>
    column(side, Float64Array),
  );
  const pointsOf = (box: number): Point[] => [
    ...[souths[box], norths[box]].flatMap((lat) => [wests[box], easts[box]].map((lon) => ({ lat, lon }))),
    { lat: (souths[box] + norths[box]) / 2, lon: (wests[box] + easts[box]) / 2 },
  ];
  const counts = new Map(areas.map(({ name }) => [name, 0]));
  for (let start = 0; start < wests.length; start += BOXES_AT_ONCE) {
    const length = Math.min(BOXES_AT_ONCE, wests.length - start);
    const holders = areasHolding(Array.from({ length }, (_, at) => pointsOf(start + at)).flat(), areas);
    for (let at = 0; at < holders.length; at += POINTS_PER_BOX) {
      const [name, ...others] = holders.slice(at, at + POINTS_PER_BOX);
      if (name !== null && others.every((other) => other === name)) counts.set(name, counts.get(name)! + 1);
    }
  }
  return Array.from(counts, ([name, posts]) => ({ name, posts, share: posts && posts / locatedPosts })).sort(
    (a, b) => b.posts - a.posts || compareText(a.name, b.name),
  );
}
