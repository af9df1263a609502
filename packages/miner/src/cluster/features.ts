import { optionError, PortentError, quote } from '@portent/domain';
import { type Column, named } from './columns.ts';
import type { ClusterOptions } from './options.ts';

/** The columns that an option names, if it was given. Throws for an unknown name, or for text among the features. */
export function columnsForOption(
  columns: Column[],
  options: ClusterOptions,
  option: 'features' | 'describe',
  source: string,
): Column[] | undefined {
  return options[option]?.map((name) => {
    const column = named(columns, name);
    if (!column) throw optionError(option, `names ${quote(name)}, which is no column of ${source}.`);
    if (option === 'features' && column.values)
      throw optionError(option, `names ${quote(name)}, which holds text.`);
    return column;
  });
}

function varies({ cells }: Column): boolean {
  const first = cells.find((cell) => !Number.isNaN(cell));
  return cells.some((cell) => !Number.isNaN(cell) && cell !== first);
}

/** Sets the constant columns aside, since they cannot tell rows apart. Throws if no other is left. */
export function selectFeatures(
  candidates: Column[],
  source: string,
): { features: Column[]; constant: Column[] } {
  const features = candidates.filter(varies);
  if (features.length === 0)
    throw new PortentError(
      'input',
      `${source} has no column of numbers that vary, so there is nothing to cluster on.`,
    );
  return { features, constant: candidates.filter((column) => !features.includes(column)) };
}
