// --where, --since and --until.
import { foldName, optionError } from '@portent/domain';
import { Batch } from './batch.ts';
import { tidy } from './cell-text.ts';
import { Table } from './table.ts';
import { hasTimes, timeReader } from './time-column.ts';
import { ANY_TIME } from './time-columns.ts';

/** The column that a value of --where names, and which of its cells are wanted. */
export function parseCondition(condition: string): { name: string; accepts: (text: string) => boolean } {
  const [, name, negation, list] = /^(.*?)(!?)=(.*)$/s.exec(condition)!;
  // A value may itself hold commas, so the whole list counts as one too.
  const wanted = new Set([list, ...list.split(',')].map((value) => foldName(tidy(value))));
  return { name: name.trim(), accepts: (text) => wanted.has(foldName(text)) !== (negation === '!') };
}

function conditionSelector(table: Table, condition: string): (batch: Batch) => void {
  const { name, accepts } = parseCondition(condition);
  const read = table.coded(table.header.named(name, 'where'), (text) => Number(accepts(text ?? '')));
  return (batch) => {
    const meets = read(batch);
    for (let row = 0; row < batch.rows; row++) if (meets[row] === 0) batch.unselect(row);
  };
}

/** Leaves out the rows that the user did not select. A reader of times applies the period itself, so this comes after it is made. */
export function rowSelector(table: Table): (batch: Batch) => void {
  const { where = [], since, until } = table.options;
  const steps: ((batch: Batch) => unknown)[] = where.map((condition) => conditionSelector(table, condition));
  if ((since || until) && !table.readsTimes) {
    if (!hasTimes(table, ANY_TIME, undefined))
      throw optionError(
        since ? 'since' : 'until',
        `needs times, and ${table.header.source} has no column of them. ${table.header.listing()}`,
      );
    steps.push(timeReader(table, { ...ANY_TIME, option: undefined }, undefined));
  }
  return (batch) => {
    for (const step of steps) step(batch);
  };
}
