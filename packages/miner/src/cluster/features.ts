import { counted, isIdLike, optionError, PortentError, quote } from '@portent/domain';
import { type Column, named } from './columns.ts';
import { type ClusterOptions, densityFlagOf } from './options.ts';

/** Whole numbers with at most this many values are taken for codes, such as those of a region or a class. */
const MAX_CODES = 4;
/** In fewer rows, a measurement may look like a code or a row number. */
const LEAST_ROWS = 20;

export interface Selection {
  features: Column[];
  /** Left out, and described instead. */
  codes: Column[];
  warnings: string[];
}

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

function isId({ name, cells }: Column): boolean {
  const countsRows = cells.length >= LEAST_ROWS && cells.every((cell, row) => cell === cells[0] + row);
  return countsRows || isIdLike(name, cells);
}

function isCode({ cells }: Column): boolean {
  const seen = new Set<number>();
  const isFew = (cell: number): boolean => Number.isInteger(cell) && seen.add(cell).size <= MAX_CODES;
  return cells.length >= LEAST_ROWS && cells.every((cell) => Number.isNaN(cell) || isFew(cell));
}

function leftOut(columns: Column[], noun: string, advice: string = ''): string[] {
  if (columns.length === 0) return [];
  const names = columns
    .slice(0, 3)
    .map(({ name }) => quote(name))
    .join(', ');
  return [
    `Left out ${counted(columns.length, noun)}${columns.length > 3 ? ', such as' : ':'} ${names}.${advice}`,
  ];
}

/**
 * Sets aside the columns that cannot tell rows apart. Unless --features names them, so are ids, and codes where most
 * columns are measurements: each code would become a cluster. Throws if no column is left.
 */
export function selectFeatures(
  columns: Column[],
  id: Column | undefined,
  options: ClusterOptions,
  source: string,
): Selection {
  const requested = columnsForOption(columns, options, 'features', source);
  const candidates = requested ?? columns.filter((column) => !column.values && column !== id);
  if (id && candidates.includes(id))
    throw optionError('id', `is ${quote(id.name)}, which --features names too.`);
  const constant = candidates.filter((column) => !varies(column));
  const varying = candidates.filter((column) => !constant.includes(column));
  const ids = requested ? [] : varying.filter(isId);
  const usable = varying.filter((column) => !ids.includes(column));
  const coded = requested || densityFlagOf(options) ? [] : usable.filter(isCode);
  const codes = usable.length - coded.length >= Math.max(2, coded.length) ? coded : [];
  if (usable.length === 0)
    throw new PortentError(
      'input',
      `${source} has no column of numbers that vary${ids.length > 0 ? ' but ids' : ''}, so there is nothing to cluster on.`,
    );
  return {
    features: usable.filter((column) => !codes.includes(column)),
    codes,
    warnings: [
      ...leftOut(constant, 'constant column'),
      ...leftOut(ids, 'id column', id ? '' : " --id puts one beside each row's cluster."),
      ...leftOut(codes, 'code column', ' To cluster on codes, name them in --features.'),
    ],
  };
}
