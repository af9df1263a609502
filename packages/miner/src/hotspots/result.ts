export interface HotspotCell {
  group: string;
  lat: number;
  lon: number;
  count: number;
  /** Events per square kilometre, smoothed. */
  density: number;
}

/** A peak of the density, with the cells around it. */
export interface HotspotPlace {
  /** Its `area`, or else its `label`, or else its coordinates. */
  name: string;
  /** The polygon that holds it. */
  area: string | null;
  group: string;
  /** From 1 in each group. */
  rank: number;
  /** The commonest value of the address or area column among its events. */
  label: string | null;
  /** The mean of the events in the peak's own cell. */
  lat: number;
  lon: number;
  events: number;
  /** Of the located events of its group. */
  share: number;
  /** That of the peak's own cell. */
  density: number;
}

export interface HotspotsResult {
  events: number;
  /** A cell's size in degrees. */
  cellLat: number;
  cellLon: number;
  /** A place has the cells whose centres are this near to its peak's. */
  radiusMeters: number;
  /** By group, then by falling number of events. No event counts for two. */
  places: HotspotPlace[];
  /** By group in the order of the week or day, then by falling density. */
  cells: HotspotCell[];
  warnings: string[];
}
