// Finds which station each row of a table is about.
import { type Dictionary, quote } from '@portent/domain';
import type { ColumnSample } from '../table/column-sample.ts';
import { fitsRole, hasWord, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { countKind } from './count-names.ts';
import { STATION } from './station-columns.ts';
import { ID_WORDS, NAME_WORDS, NOT_STATION_WORDS, SITE_WORDS } from './station-words.ts';

const MISSING = -1;
/** Fewer rows do not show whether an id repeats. */
const LEAST_ROWS = 10;
const DATE_IN_NAME =
  /(?<!\d)(1\d{9,12}|(19|20)\d\d([-_.]?\d\d){1,2}([-_ T]?\d\d([-_.:h]?\d\d){0,2}Z?)?)(?!\d)/g;

/** Whether each of the first rows has a time of its own, as in a table of one site or with a column for each. */
export function hasRowForEachTime({ header, ledger }: Table): boolean {
  const names = ledger.roles.get('time')?.split('+') ?? [];
  const columns = header.columns.filter(({ name }) => names.includes(name));
  const times = header.columns[0].byRow.map((_, row) => columns.map(({ byRow }) => byRow[row]).join());
  return new Set(times).size >= 0.9 * times.length;
}

/** The station's role among readings, where a column called "id" may number the rows instead. */
function stationRole(table: Table): Role {
  const { header } = table;
  const isUnique = ({ cells, distinct }: ColumnSample): boolean =>
    cells.length >= LEAST_ROWS && distinct === cells.length;
  const namesStations = (column: ColumnSample): boolean =>
    hasWord(column, [...SITE_WORDS, ...NAME_WORDS]) &&
    !hasWord(column, NOT_STATION_WORDS) &&
    !isCounting(column);
  const isCounting = (column: ColumnSample): boolean =>
    column.holdsNumbers() && countKind(column) !== undefined && !hasWord(column, ['id']);
  const rowsRepeatStations =
    hasRowForEachTime(table) ||
    header.columns.some(
      (column) => namesStations(column) && column.distinct > 1 && 2 * column.distinct <= column.cells.length,
    );
  const isRowId = (column: ColumnSample): boolean =>
    rowsRepeatStations && isUnique(column) && hasWord(column, ID_WORDS);
  const [surest] = STATION.names;
  const isOnlyColumnOfIds = (column: ColumnSample): boolean =>
    column.name === 'column 1' &&
    column.holdsNumbers(Number.isInteger) &&
    !isUnique(column) &&
    !hasRowForEachTime(table);
  return {
    ...STATION,
    fits: (column) =>
      fitsRole(column.name, { ...STATION, names: [surest] }) || !(isRowId(column) || isCounting(column)),
    // With a time for each row, a text is a station only if it stays the same or there is no header to say what it is.
    suggests: (column) =>
      isOnlyColumnOfIds(column) ||
      (STATION.suggests!(column) &&
        (!hasRowForEachTime(table) || column.distinct === 1 || column.words[0] === 'column')),
  };
}

/** A file's name without its date, so that the daily files of one site are one station. */
function siteName(path: string): string {
  const parts = path.replace(/(\.[a-z]\w{1,7}){1,2}$/i, '').split(/[\\/]/);
  const names = parts.map((part) => part.replace(DATE_IN_NAME, '').replace(/^[-_ .]+|[-_ .]+$/g, ''));
  const [own, ...folders] = names.reverse();
  return own || (folders.find((name) => /\p{L}/u.test(name)) ?? 'station');
}

/** Reads codes in `ids`, and rejects the rows that name no station. The time must have its role first. */
export function stationReader(
  table: Table,
  given: string | undefined,
  ids: Dictionary,
): ColumnReader<Int32Array> {
  const { header, ledger } = table;
  const role = stationRole(table);
  if (given === undefined && header.candidates(role).length === 0 && hasRowForEachTime(table)) {
    const id = siteName(header.source);
    ledger.roles.set('station', "the file's name");
    if (ids.texts.length === 0 || ids.texts[0] === id)
      ledger.note(
        `No column names a station, so each file is one, called by its name, such as ${quote(id)}.`,
      );
    return ({ rows }) => new Int32Array(rows).fill(ids.codeOf(id));
  }
  const column = header.require(role, given);
  const read = table.coded(column, (id) => (id === null ? MISSING : ids.codeOf(id)));
  return (batch) => {
    const stations = read(batch);
    for (let row = 0; row < batch.rows; row++)
      if (stations[row] === MISSING) batch.reject(row, 'the station id is missing', column);
    return stations;
  };
}
