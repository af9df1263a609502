// Hive partitions: folders named COLUMN=VALUE, as Spark, DuckDB, pandas and R write them.
import { unescape } from 'node:querystring';
import type { Source } from './source.ts';

const MISSING_VALUE = '__HIVE_DEFAULT_PARTITION__';

function partitionsIn(path: string): Map<string, string> {
  const partitions = new Map<string, string>();
  for (const folder of path.split(/[\\/]/).slice(0, -1)) {
    const [, column, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
    if (column) partitions.set(unescape(column), value === MISSING_VALUE ? '' : unescape(value));
  }
  return partitions;
}

/**
 * Gives each source the partitions below the folder in which it was found. One further up counts only if the sources
 * differ in it, as when a shell has listed the files: otherwise it is merely where they are kept.
 */
export function partitioned(sources: Source[]): Source[] {
  const inNames = sources.map(({ name }) => partitionsIn(name));
  const varying = new Set<string>();
  for (const partitions of inNames) {
    for (const [column, value] of partitions)
      if ((inNames[0].get(column) ?? value) !== value) varying.add(column);
  }
  return sources.map((source, index) => {
    const above = [...inNames[index]].filter(([column]) => varying.has(column));
    const partitions = new Map([...above, ...partitionsIn(source.pathInFolder ?? '')]);
    return partitions.size > 0 ? { ...source, partitions } : source;
  });
}
