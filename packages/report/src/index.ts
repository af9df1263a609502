// The parts from which each analysis builds its page.
export * from './chart.ts';
export * from './html.ts';
export * from './map.ts';
export * from './map-script.ts';
export * from './page.ts';
export * from './style.ts';
