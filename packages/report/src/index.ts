// The parts from which each analysis builds its page.
export * from './chart.ts';
export * from './html.ts';
export * from './map/map.ts';
export type * from './map/map-data.ts';
export * from './map/tiles.ts';
export * from './page.ts';
export * from './style.ts';
