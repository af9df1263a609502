// --where, --since and --until on the stations of a GBFS snapshot.
import { optionError } from '@portent/domain';
import { selectedPeriod } from '../table/read-options.ts';
import { parseCondition } from '../table/row-selector.ts';
import { fieldAt, noSuchField, textOf } from './gbfs.ts';
import type { ReadingsOptions } from './station-columns.ts';

export interface GbfsSelection {
  selects(entry: unknown, timeMs: number): boolean;
  /** Throws if a flag could not be obeyed. `entry` is any station of the source. */
  check(source: string, entry: unknown): void;
}

export function gbfsSelection(options: ReadingsOptions): GbfsSelection {
  const { fromMs, beforeMs } = selectedPeriod(options);
  const conditions = (options.where ?? []).map(parseCondition);
  const found = new Set<string>();
  return {
    selects(entry, timeMs) {
      let isSelected = !(timeMs < fromMs || timeMs >= beforeMs);
      for (const { name, accepts } of conditions) {
        const value = fieldAt(entry, name);
        if (value !== undefined) found.add(name);
        isSelected &&= accepts(textOf(value));
      }
      return isSelected;
    },
    check(source, entry) {
      const missing = conditions.find(({ name }) => !found.has(name));
      if (missing) throw noSuchField('where', missing.name, source, entry);
      for (const option of ['columns', 'capacity', 'status'] as const)
        if (options[option] !== undefined)
          throw optionError(
            option,
            `is for tables, and ${source} is GBFS, which has its own fields. Leave it out.`,
          );
    },
  };
}
