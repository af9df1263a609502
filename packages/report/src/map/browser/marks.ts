// Turns a map's data into Leaflet's layers.
import * as L from 'leaflet';
import type {
  Described,
  Located,
  MapData,
  MapFrame,
  MapGrid,
  MapOutline,
  MapPoint,
  MapPolygon,
  MapRoute,
  Rings,
} from '../map-data.ts';
import { element } from './elements.ts';

/** One thing on the map. */
export interface Mark extends Described {
  layer: L.Path | L.Marker;
  /** Where its label and its popup go. */
  centre: L.LatLng;
  /** In pixels. A mark without one has its label on its centre, and not beside it. */
  radius?: number;
  note?: string;
  /** The present frame does not have it. */
  isHidden?: boolean;
  /** Takes on its look in a frame. */
  restyle?(frame: MapFrame): void;
}

export type Locate = (place: Located) => L.LatLng;

const DEFAULT_RADIUS = 6;
const STOP_RADIUS = 11;
const MIN_CELL_PIXELS = 2;
/** It shows on light and on dark ground. */
const EDGE_COLOUR = '#768390';

function shapeOf(
  rings: Rings,
  locate: Locate,
  options: L.PolylineOptions,
): Pick<Mark, 'centre'> & { layer: L.Polygon } {
  const corners = rings.map((ring) => ring.map(([lon, lat]) => locate({ lat, lon })));
  const longest = corners.reduce((most, ring) => (ring.length > most.length ? ring : most));
  const layer = L.polygon(corners, { color: EDGE_COLOUR, weight: 1, ...options });
  return { layer, centre: L.latLngBounds(longest).getCenter() };
}

function outlineMark({ name, rings }: MapOutline, locate: Locate): Mark {
  return {
    label: name,
    ...shapeOf(rings, locate, { className: 'map-outline', fill: false, interactive: false }),
  };
}

function polygonMark(polygon: MapPolygon, index: number, locate: Locate): Mark {
  const { layer, centre } = shapeOf(polygon.rings, locate, { className: 'map-polygon' });
  return {
    ...polygon,
    layer,
    centre,
    restyle({ polygons }) {
      const fillColor = polygons?.colours?.[index] ?? polygon.colour;
      layer.setStyle({ fillColor, fillOpacity: fillColor ? 0.8 : 0 });
      this.note = polygons?.notes?.[index];
    },
  };
}

function pointMark(point: MapPoint, index: number, locate: Locate): Mark {
  const centre = locate(point);
  const layer = L.circleMarker(centre, { className: 'map-point', radius: DEFAULT_RADIUS });
  return {
    ...point,
    layer,
    centre,
    restyle({ points }) {
      const colour = points?.colours?.[index] ?? point.colour;
      const isHollow = points?.hollow?.[index] ?? point.isHollow;
      this.radius = points?.radii?.[index] ?? point.radius ?? DEFAULT_RADIUS;
      this.note = points?.notes?.[index];
      this.isHidden = points?.hidden?.[index] ?? false;
      layer.setRadius(this.isHidden ? 0 : this.radius);
      layer.setStyle({
        stroke: !this.isHidden,
        fill: !this.isHidden,
        fillColor: colour,
        fillOpacity: isHollow ? 0.15 : 0.9,
        color: isHollow ? colour : '#ffffff',
        weight: isHollow ? 2.5 : 0.8,
      });
    },
  };
}

function routeMarks(route: MapRoute, locate: Locate): Mark[] {
  const path = (route.start ? [route.start, ...route.stops] : route.stops).map(locate);
  if (path.length === 0) return [];
  const line = L.polyline(path, { className: 'map-route', color: route.colour, weight: 4, opacity: 0.8 });
  const stops = route.stops.map((stop, index): Mark => {
    const number = element('span', {}, String(index + 1));
    number.style.borderColor = route.colour;
    const icon = L.divIcon({
      html: number,
      className: 'map-stop',
      iconSize: [2 * STOP_RADIUS, 2 * STOP_RADIUS],
    });
    const centre = locate(stop);
    return { ...stop, centre, radius: STOP_RADIUS, layer: L.marker(centre, { icon, title: stop.label }) };
  });
  const middle = L.latLngBounds(path.slice(0, 2)).getCenter();
  return [{ ...route, layer: line, centre: middle }, ...stops];
}

/** Gives the cells an edge while they are too small to see, and otherwise leaves them at their true extent. */
export function keepVisible(map: L.Map, cells: Mark[]): void {
  const layers = cells.map(({ layer }) => layer as L.Rectangle);
  if (layers.length === 0) return;
  const bounds = layers[0].getBounds();
  const pixels = map.project(bounds.getNorthEast()).x - map.project(bounds.getNorthWest()).x;
  const stroke = pixels < MIN_CELL_PIXELS;
  if (stroke !== layers[0].options.stroke) for (const layer of layers) layer.setStyle({ stroke });
}

export function cellMarks({ cellLat, cellLon, cells }: MapGrid, locate: Locate): Mark[] {
  return cells.map(([lat, lon, fillColor, note]) => {
    const centre = locate({ lat, lon });
    const bounds = L.latLngBounds(
      [lat - cellLat / 2, centre.lng - cellLon / 2],
      [lat + cellLat / 2, centre.lng + cellLon / 2],
    );
    const style = { stroke: false, color: fillColor, weight: 1.5, fillColor, fillOpacity: 0.8 };
    // Smoothing would drop a cell of a pixel or less.
    const layer = L.rectangle(bounds, { className: 'map-cell', smoothFactor: 0, ...style });
    return { layer, centre, note };
  });
}

/** All but the cells, which differ from frame to frame, from the bottom up. */
export function marksOf(
  { outlines = [], polygons = [], points = [], routes = [] }: MapData,
  locate: Locate,
): Mark[] {
  const isDrawable = ({ rings }: { rings: Rings }): boolean => rings.some((ring) => ring.length > 0);
  return [
    ...polygons.flatMap((polygon, index) =>
      isDrawable(polygon) ? [polygonMark(polygon, index, locate)] : [],
    ),
    ...outlines.filter(isDrawable).map((outline) => outlineMark(outline, locate)),
    ...routes.flatMap((route) => routeMarks(route, locate)),
    ...points.map((point, index) => pointMark(point, index, locate)),
  ];
}
