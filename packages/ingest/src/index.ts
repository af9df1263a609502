export { readJson } from './files/json.ts';
export { fileSource, findSources, memorySource, type Source, textSource } from './files/source.ts';
export * from './stations/read-stations.ts';
export { type ReadingsOptions, readingsOptions } from './stations/station-columns.ts';
export { READERS, readOptions } from './readers.ts';
export { ingestOptions } from './service/options.ts';
export { basketsOptions } from './baskets/read-baskets.ts';
export { columnsOptions } from './columns/read-columns.ts';
export { eventsOptions } from './events/read-events.ts';
