// The columns that say whether a station is in service.
import { quote } from '@portent/domain';
import { parseTruth } from '../table/cell-text.ts';
import type { ColumnSample } from '../table/column-sample.ts';
import { hasWord, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { wordsOf } from './count-names.ts';
import { CLOSED_BIT } from './reading-tally.ts';
import { SERVICE_FLAGS } from './station-columns.ts';
import {
  AVAILABLE_WORDS,
  CLOSED_WORDS,
  FREE_WORDS,
  FULL_WORDS,
  OPEN_WORDS,
  STATUS_WORDS,
} from './station-words.ts';

const INVALID = -1;
const MAX_STATUSES = 12;
const IN_SERVICE_WORDS = [...OPEN_WORDS, ...FULL_WORDS, ...FREE_WORDS, ...AVAILABLE_WORDS];
/** A column of true and false that has such a name is true when the station is closed. */
const CLOSED_NAMES = [...CLOSED_WORDS, 'locked'];

/** Undefined for a word that is not known. */
function meansOpen(text: string): boolean | undefined {
  const words = wordsOf(text);
  if (hasWord(words, CLOSED_WORDS)) return false;
  if (hasWord(words, IN_SERVICE_WORDS)) return !hasWord(words, ['not', 'non', 'no', 'nicht', 'niet']);
  return undefined;
}

/** A status of 0 or 1 could mean either, unless it is called "open", "closed" or the like. */
function tellsService(column: ColumnSample): boolean {
  if (column.distinct > MAX_STATUSES) return false;
  if (hasWord(column, STATUS_WORDS)) return column.cells.some((cell) => meansOpen(cell) !== undefined);
  const isFlag = /^(is.?)?(open|active|online|operative|in.?service|installed|closed|locked)$/i.test(
    column.name,
  );
  return isFlag && column.holds((cell) => parseTruth(cell) !== undefined);
}

const STATUS: Role = {
  meaning: 'the status',
  option: 'status',
  names: [['status']],
  fits: tellsService,
  suggests: () => true,
  choose: ([first]) => first,
};

function statusReader(table: Table, column: number): ColumnReader<Int32Array> {
  const sample = table.header.columns[column];
  const isInverted = hasWord(sample, CLOSED_NAMES);
  let unknowns = 0;
  return table.coded(column, (text) => {
    if (text === null) return 1;
    const truth = parseTruth(text);
    const isOpen = truth === undefined ? meansOpen(text) : truth !== isInverted;
    if (isOpen === undefined && unknowns++ < MAX_STATUSES)
      table.ledger.note(
        `The status ${quote(text)} is not known, and was read as open. To leave it out, give --where ${quote(`${sample.name}!=${text}`)}.`,
      );
    return Number(isOpen ?? true);
  });
}

/** For each row, bit i is set if SERVICE_FLAGS[i] is false, and CLOSED_BIT by its status. A missing flag is true. */
export function falseFlagsReader(table: Table, given: string | undefined): ColumnReader<Uint8Array> {
  const readers = SERVICE_FLAGS.flatMap((name, bit) => {
    const column = table.header.find({ meaning: name, names: [[name]] });
    if (column === undefined) return [];
    const read = table.coded(column, (text) => (text === null ? 1 : Number(parseTruth(text) ?? INVALID)));
    return [{ mask: 1 << bit, column, read }];
  });
  const status = table.header.find(STATUS, given);
  if (status !== undefined)
    readers.push({ mask: CLOSED_BIT, column: status, read: statusReader(table, status) });
  return (batch) => {
    const falseFlags = new Uint8Array(batch.rows);
    for (const { mask, column, read } of readers) {
      const flags = read(batch);
      for (let row = 0; row < batch.rows; row++) {
        if (flags[row] === INVALID) batch.reject(row, 'a service flag is neither true nor false', column);
        if (flags[row] === 0) falseFlags[row] |= mask;
      }
    }
    return falseFlags;
  };
}
