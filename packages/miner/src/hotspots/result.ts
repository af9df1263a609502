export interface HotspotCell {
  group: string;
  lat: number;
  lon: number;
  count: number;
  /** Events per square kilometre, smoothed. */
  density: number;
}

export interface HotspotsResult {
  events: number;
  /** A cell's size in degrees. */
  cellLat: number;
  cellLon: number;
  /** By group in the order of the week or day, then by falling density. */
  cells: HotspotCell[];
  warnings: string[];
}
