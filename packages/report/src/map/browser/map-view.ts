import * as L from 'leaflet';
import { placesOf, unwrapperFor, withoutOutliers } from '../first-view.ts';
import type { Located, MapData, TileSource } from '../map-data.ts';
import { button, element } from './elements.ts';
import { FrameControls, legendEntry } from './frame-controls.ts';
import { drawLabels } from './labels.ts';
import { cellMarks, keepVisible, type Locate, type Mark, marksOf } from './marks.ts';
import { popupOf } from './popup.ts';
import { searchBox } from './search.ts';
import { streetsButton } from './streets.ts';

const MAX_ZOOM = 19;
/** A few blocks: the closest that the map goes by itself. */
const STREET_ZOOM = 16;
/** Beyond this many points, SVG is slow and a canvas takes over. */
const MAX_SVG_POINTS = 5000;
const HIGHLIGHT_RADIUS = 15;

/** A map with its search, controls and legend. `show` may be called again with newer data, and keeps the view. */
export class MapView {
  readonly #map: L.Map;
  readonly #labelPane: HTMLElement;
  readonly #controls = new FrameControls(() => this.#showFrame());
  readonly #legend = element('div', { className: 'legend' });
  readonly #outliers = element('p', { className: 'muted map-note' });
  readonly #search = searchBox(
    () => this.#marks.filter(({ isHidden }) => !isHidden),
    (mark) => this.#goTo(mark),
  );
  readonly #popup = L.popup({ maxWidth: 260, maxHeight: 300 });
  readonly #ring = L.circleMarker([0, 0], {
    className: 'map-highlight',
    radius: HIGHLIGHT_RADIUS,
    fill: false,
    interactive: false,
  });
  #highlighted: string | undefined;
  #data: MapData = { description: '' };
  #locate: Locate = ({ lat, lon }) => L.latLng(lat, lon);
  #marks: Mark[] = [];
  #cells: Mark[] = [];
  #selected: Mark | undefined;
  /** What the first view holds. */
  #mainPlaces: Located[] = [];

  /** With `onSelect`, choosing a mark that has an id calls it, and opens no popup. */
  constructor(
    box: HTMLElement,
    tiles: TileSource,
    private readonly onSelect?: (id: string) => void,
  ) {
    const canvas = element('div', { className: 'map-canvas', role: 'group' });
    const status = element('p', { className: 'muted map-note', role: 'status' });
    const reset = button('Reset view', () => this.#fit(this.#mainPlaces));
    const tools = element('div', { className: 'map-tools' }, this.#search, reset);
    box.append(tools, status, this.#controls.element, canvas, this.#legend, this.#outliers);

    const map = L.map(canvas, {
      minZoom: 0,
      maxZoom: MAX_ZOOM,
      zoomSnap: 0.25,
      scrollWheelZoom: false,
      zoomControl: false,
    });
    this.#map = map;
    this.#labelPane = map.createPane('labels');
    map.attributionControl.setPrefix(false);
    // At the top, the buttons would cover a popup on a phone.
    L.control.zoom({ position: 'bottomright' }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    tools.append(streetsButton(map, tiles, (text) => (status.textContent = text)));
    // The wheel scrolls the page until the reader has turned to the map.
    map.on('focus click', () => map.scrollWheelZoom.enable());
    map.on('blur', () => map.scrollWheelZoom.disable());
    map.on('zoomstart', () => this.#labelPane.replaceChildren());
    map.on('zoomend', () => keepVisible(map, this.#cells));
    map.on('moveend', () => drawLabels(map, this.#labelPane, this.#marks));
    // Paper has another width than the screen, and printing fires no resize.
    matchMedia('print').addEventListener('change', () => map.invalidateSize({ animate: false }));
  }

  show(data: MapData): void {
    const things = placesOf(data);
    const main = withoutOutliers(things);
    const isFirst = this.#mainPlaces.length === 0;
    const unwrap = unwrapperFor(main.map(([first]) => first));
    this.#data = data;
    this.#locate = ({ lat, lon }) => L.latLng(lat, unwrap(lon));
    this.#mainPlaces = main.flat();
    this.#map.getContainer().ariaLabel = `${data.description}. The arrow keys pan, and plus and minus zoom.`;
    this.#map.options.preferCanvas = (data.points?.length ?? 0) > MAX_SVG_POINTS;
    if (isFirst) this.#fit(this.#mainPlaces);

    const focused = this.#marks.find(({ layer }) => layer.getElement() === document.activeElement);
    this.#marks = this.#replace(this.#marks, marksOf(data, this.#locate));
    if (focused) this.#focusOn(focused.id);
    this.highlight(this.#highlighted);
    this.#selected = this.#marks.find(({ label }) => label && label === this.#selected?.label);
    this.#search.hidden = !this.#marks.some(({ label }) => label);
    this.#controls.show(data.controls ?? []);
    this.#showFrame();
    this.#tellOfOutliers(things.length - main.length);
  }

  /** Draws a ring around the mark with this id, and around no other. */
  highlight(id: string | undefined): void {
    this.#highlighted = id;
    const mark = this.#markOf(id);
    this.#ring.remove();
    if (mark) this.#ring.setLatLng(mark.centre).addTo(this.#map);
  }

  /** Pans just far enough to have the mark with this id in view. */
  reveal(id: string): void {
    const mark = this.#markOf(id);
    if (mark)
      this.#map.panInside(mark.centre, { padding: [HIGHLIGHT_RADIUS, HIGHLIGHT_RADIUS], animate: false });
  }

  /** To be called when the map's box has changed its size though the window has not. */
  resize(): void {
    this.#map.invalidateSize({ animate: false });
  }

  remove(): void {
    this.#map.remove();
  }

  #markOf(id: string | undefined): Mark | undefined {
    return id === undefined ? undefined : this.#marks.find((mark) => mark.id === id);
  }

  /** Only the stops of routes take the focus. If the stop has gone, the map takes it. */
  #focusOn(id: string | undefined): void {
    const layer = this.#markOf(id)?.layer;
    const target = layer instanceof L.Marker ? layer.getElement() : this.#map.getContainer();
    target?.focus({ preventScroll: true });
  }

  #tellOfOutliers(count: number): void {
    if (count === 0) return this.#outliers.replaceChildren();
    const subject = count === 1 ? '1 place lies' : `${count.toLocaleString('en')} places lie`;
    const words = `${subject} far from the rest. `;
    if (this.#outliers.firstChild?.textContent === words) return;
    const showAll = button('Show all', () => this.#fit(placesOf(this.#data).flat()));
    this.#outliers.replaceChildren(words, showAll);
  }

  #showFrame(): void {
    const frame = this.#data.frames?.[this.#controls.frameIndex] ?? {};
    const { grid = this.#data.grid, legend = this.#data.legend ?? [] } = frame;
    for (const mark of this.#marks) mark.restyle?.(frame);
    this.#cells = this.#replace(this.#cells, grid ? cellMarks(grid, this.#locate) : []);
    for (const { layer } of this.#cells) (layer as L.Path).bringToBack();
    keepVisible(this.#map, this.#cells);
    this.#legend.replaceChildren(...legend.map(legendEntry));
    drawLabels(this.#map, this.#labelPane, this.#marks);
    const selected = this.#selected;
    if (selected && !selected.isHidden && this.#marks.includes(selected))
      this.#popup.setContent(popupOf(selected, selected.note));
    else this.#popup.close();
  }

  #replace(old: Mark[], marks: Mark[]): Mark[] {
    for (const { layer } of old) layer.remove();
    for (const mark of marks) {
      mark.layer.addTo(this.#map);
      mark.layer.on('click', (event) => {
        L.DomEvent.stopPropagation(event);
        this.#open(mark, mark.radius ? mark.centre : event.latlng);
      });
      mark.layer.on('keypress', () => this.#open(mark, mark.centre));
      mark.layer.on('mouseover', () => this.#hint([mark.label, mark.note].filter(Boolean).join(': ')));
      mark.layer.on('mouseout', () => this.#hint(''));
    }
    return marks;
  }

  #hint(text: string): void {
    this.#map.getContainer().title = text;
  }

  #open(mark: Mark, where: L.LatLng): void {
    if (this.onSelect && mark.id !== undefined) return this.onSelect(mark.id);
    if (!(mark.label ?? mark.note ?? mark.popup)) return;
    this.#selected = mark;
    this.#popup.setLatLng(where).setContent(popupOf(mark, mark.note)).openOn(this.#map);
  }

  #goTo(mark: Mark): void {
    if (mark.layer instanceof L.Polyline) this.#map.fitBounds(mark.layer.getBounds(), { animate: false });
    else this.#map.setView(mark.centre, Math.max(this.#map.getZoom(), STREET_ZOOM), { animate: false });
    this.#open(mark, mark.centre);
  }

  #fit(places: Located[]): void {
    const options: L.FitBoundsOptions = { padding: [20, 20], maxZoom: STREET_ZOOM, animate: false };
    if (places.length === 0) this.#map.fitWorld();
    else this.#map.fitBounds(L.latLngBounds(places.map(this.#locate)), options);
  }
}
