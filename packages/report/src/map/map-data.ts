// What a map shows, as plain data that can travel as JSON. Every string is shown as text, never as markup.

export interface Located {
  lat: number;
  lon: number;
}

/** A small chart of a count: what it was, and what it is expected to be. */
export interface Trend {
  description: string;
  /** The top of the scale, which starts at 0. */
  max: number;
  /** How far back `past` begins. */
  pastHours: number;
  /** Evenly spaced, and ending now. Null where the count is not known. */
  past: (number | null)[];
  outlook: [hoursAhead: number, expected: number, low: number, high: number][];
}

export interface Described {
  /** Names what the mark stands for to a page that keeps its own selection. */
  id?: string;
  /** Written on the map where there is room, found by the search, and the heading of the popup. */
  label?: string;
  /** The lines that a click shows. */
  popup?: string[];
  trend?: Trend;
}

export interface MapPoint extends Located, Described {
  colour: string;
  /** In pixels, 6 by default. Larger points are labelled first. */
  radius?: number;
  /** A ring instead of a disc. */
  isHollow?: boolean;
}

/** A line through its stops, which are numbered from 1. */
export interface MapRoute extends Described {
  colour: string;
  /** A place before the first stop that has no number, such as a depot. */
  start?: Located;
  stops: (Located & Described)[];
}

/** Cells of one size in degrees, each given by its centre. */
export interface MapGrid {
  cellLat: number;
  cellLon: number;
  cells: [lat: number, lon: number, colour: string, note: string][];
}

/** Outer rings and holes alike, each point a longitude and a latitude. */
export type Rings = [lon: number, lat: number][][];

export interface MapPolygon extends Described {
  rings: Rings;
  /** Without one, the polygon is not filled. */
  colour?: string;
}

export interface MapOutline {
  name: string;
  rings: Rings;
}

export interface LegendEntry {
  colour: string;
  label: string;
  /** A disc by default. */
  shape?: 'disc' | 'ring' | 'square' | 'line';
}

/** How the points or the polygons look in one frame. Each list is in their order. */
export interface Restyling {
  colours?: string[];
  radii?: number[];
  hollow?: boolean[];
  /** Points that this frame does not have. */
  hidden?: boolean[];
  /** A line at the top of each popup. */
  notes?: string[];
}

export interface MapFrame {
  points?: Restyling;
  polygons?: Restyling;
  /** These two replace the map's own. */
  grid?: MapGrid;
  legend?: LegendEntry[];
}

export interface FrameControl {
  label: string;
  choices: string[];
  /** A slider by default. */
  kind?: 'slider' | 'menu';
  /** The index of the choice to start with. */
  initial?: number;
}

export interface MapData {
  /** For screen readers. */
  description: string;
  /** Later points are drawn over earlier ones. */
  points?: MapPoint[];
  routes?: MapRoute[];
  grid?: MapGrid;
  polygons?: MapPolygon[];
  outlines?: MapOutline[];
  legend?: LegendEntry[];
  controls?: FrameControl[];
  /** One for each combination of the controls' choices. The last control varies fastest. */
  frames?: MapFrame[];
}

/** Where the pictures of streets come from. */
export interface TileSource {
  /** With {z}, {x} and {y}. */
  url: string;
  attribution: string;
  attributionUrl?: string;
  /** The provider serves only pages that say where they are, which a file cannot. */
  needsReferer: boolean;
  /** Otherwise nothing loads until the reader asks. */
  loadsAtOnce: boolean;
}
