import * as L from 'leaflet';
import { element } from './elements.ts';
import type { Mark } from './marks.ts';

/** A label's size in pixels is estimated from its length, since measuring each one would be slow. */
const CHARACTER_WIDTH = 6.2;
const LINE_HEIGHT = 15;
const MAX_CHARACTERS = 26;
/** A map has at most one label for this many square pixels, so that labels do not bury the marks. */
const PIXELS_PER_LABEL = 16_000;

function shortened(label: string): string {
  const characters = [...label];
  return characters.length > MAX_CHARACTERS ? `${characters.slice(0, MAX_CHARACTERS - 1).join('')}…` : label;
}

/** Fills the pane with the labels that fit in view, those of larger marks first. None covers another, or a labelled mark. */
export function drawLabels(map: L.Map, pane: HTMLElement, marks: Mark[]): void {
  const size = map.getSize();
  const view = L.bounds([0, 0], size);
  const taken: L.Bounds[] = [];
  pane.replaceChildren();
  const labelled = marks
    .filter(({ label, isHidden }) => label && !isHidden)
    .sort((a, b) => (b.radius ?? 0) - (a.radius ?? 0));
  // The names of areas bury nothing, on a map that has only areas.
  const isCapped = marks.some(({ radius, label }) => radius !== undefined || label === undefined);
  for (const { label, centre, radius } of labelled) {
    if (isCapped && taken.length >= (size.x * size.y) / PIXELS_PER_LABEL) break;
    const text = shortened(label!);
    const width = text.length * CHARACTER_WIDTH;
    const { x, y } = map.latLngToContainerPoint(centre);
    const corner = L.point(radius ? x + radius + 3 : x - width / 2, y - LINE_HEIGHT / 2);
    const box = L.bounds([Math.min(corner.x, x - (radius ?? 0)), corner.y], corner.add([width, LINE_HEIGHT]));
    if (!view.contains(box) || taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const span = element('span', { className: radius ? 'map-label' : 'map-label map-area-label' }, text);
    L.DomUtil.setPosition(span, map.containerPointToLayerPoint(corner).round());
    pane.append(span);
  }
}
