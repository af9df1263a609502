// The parts of a terminal view. Unlike those of a page, they load no library.
export * from './analysis-command.ts';
export * from './text-table.ts';
export * from './tile-options.ts';
export type * from './views.ts';
export * from './geojson.ts';
