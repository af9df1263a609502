// A table with a row for each time and a column for each station.
import { type Dictionary, isCount, optionError, quote } from '@portent/domain';
import type { Batch } from '../table/batch.ts';
import { isMissing } from '../table/cell-text.ts';
import { type ColumnSample, isNumber } from '../table/column-sample.ts';
import { fitsRole, hasWord } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { roundedCounts } from './count-columns.ts';
import { LEAST_CAR_PARK_SIZE } from './count-evidence.ts';
import { countKind, isAboutCarParks, namesOnlyCount, pathWords, wordsOf } from './count-names.ts';
import { firstRows, readingRows } from './reading-rows.ts';
import { CLOSED_BIT, ReadingTally } from './reading-tally.ts';
import type { ReadingsPart } from './readings-part.ts';
import { BIKES, DOCKS, type ReadingsOptions, STATION } from './station-columns.ts';
import { hasRowForEachTime } from './station-ids.ts';
import { BIKE_WORDS, CAPACITY_WORDS, CLOSED_WORDS, FULL_WORDS, OCCUPIED_WORDS } from './station-words.ts';
import { UNKNOWN_BIKES } from './unknown-capacity.ts';

/** The value of --bikes or --docks that says what all the columns count. */
const ALL = 'all';
const CLOSED = -1;
const LEAST_STEPS = 200;
const MAX_NOTED_WORDS = 3;
/** What stands in place of a number is a short word. */
const MAX_WORD_LENGTH = 12;

/** The columns of the stations, or undefined if the table has another shape. The time must have its role first. */
export function stationColumns(table: Table, options: ReadingsOptions): ColumnSample[] | undefined {
  const { header } = table;
  const others = header.columns.filter(
    ({ index, name }) => !header.isTaken(index) && !/^(|Unnamed: 0|index)$/.test(name),
  );
  const counts = others.filter(
    (column) =>
      column.cells.length === 0 ||
      column.cells.some((cell) => isCount(Math.round(Number(cell.replace(',', '.'))))) ||
      column.holds((cell) => hasWord(wordsOf(cell), [...CLOSED_WORDS, ...FULL_WORDS])),
  );
  if ([options.bikes, options.docks].includes(ALL) && !header.names.includes(ALL)) return counts;
  const { station, bikes, docks, capacity, status, vehicleType } = options;
  if ((station ?? bikes ?? docks ?? capacity ?? status ?? vehicleType) !== undefined) return undefined;
  const hasRole = (column: ColumnSample): boolean =>
    [STATION, BIKES, DOCKS].some((role) => fitsRole(column.name, role)) ||
    (namesOnlyCount(column) && countKind(column) !== 'places') ||
    /^column \d+$/.test(column.name);
  if (counts.length < 2 || counts.length < 0.8 * others.length || others.some(hasRole)) return undefined;
  const kinds = counts.flatMap((column) => countKind(column) ?? []).filter((kind) => kind !== 'places');
  const isMixed = new Set(kinds).size > 1 && 2 * kinds.length > counts.length;
  return !isMixed && hasRowForEachTime(table) ? counts : undefined;
}

/** The row of the sample that gives each station's capacity where the others have a time. */
function capacityRow({ header }: Table): number {
  const labels = header.columns[0].byRow.slice(0, 3);
  return labels.findIndex((label) => !isNumber(label) && hasWord(wordsOf(label), CAPACITY_WORDS));
}

/** Car parks publish their free places, and bike systems their bikes. */
function countsFreePlaces(table: Table, columns: ColumnSample[], options: ReadingsOptions): boolean {
  const { header, ledger } = table;
  for (const option of ['station', 'capacity', 'status', 'vehicleType'] as const)
    if (options[option] !== undefined)
      throw optionError(option, 'does not apply to a table with a column for each station.');
  if (options.bikes !== undefined && options.docks !== undefined)
    throw optionError('docks', 'cannot go with --bikes in a table with a column for each station.');
  if ((options.bikes ?? options.docks) !== undefined) return options.docks !== undefined;
  const most = (test: (column: ColumnSample) => boolean): boolean =>
    2 * columns.filter(test).length > columns.length;
  const path = pathWords(header);
  const isFree =
    most((column) => countKind(column) === 'docks') ||
    (!most((column) => countKind(column) === 'bikes') &&
      !hasWord({ words: wordsOf(header.source.split(/[\\/]/).at(-1)).words }, OCCUPIED_WORDS) &&
      (isAboutCarParks(header) ||
        (!hasWord(path, BIKE_WORDS) &&
          most(({ numbers }) => numbers.some((value) => value > LEAST_CAR_PARK_SIZE)))));
  ledger.note(
    isFree
      ? 'Each column is a station, and its values were taken for free places. If they are bikes or occupied places, give --bikes all.'
      : 'Each column is a station, and its values were taken for bikes or occupied places. If they are free places, give --docks all.',
  );
  return isFree;
}

/** A log that writes only changes has many empty cells, and next to never the same count twice running. */
function logsOnlyChanges(columns: ColumnSample[]): boolean {
  let steps = 0;
  let repeats = 0;
  let blanks = 0;
  for (const { numbers, byRow } of columns) {
    for (let row = 1; row < numbers.length; row++) {
      if (Number.isNaN(numbers[row - 1])) continue;
      steps++;
      repeats += Number(numbers[row] === numbers[row - 1]);
      blanks += Number(byRow[row] === '');
    }
  }
  return steps >= LEAST_STEPS && repeats < 0.005 * steps && blanks > 0.1 * steps;
}

export function wideReader(
  table: Table,
  columns: ColumnSample[],
  options: ReadingsOptions,
  ids: Dictionary,
  readTimes: ColumnReader<Float64Array>,
): (batch: Batch) => ReadingsPart {
  const { header, ledger } = table;
  const isFree = countsFreePlaces(table, columns, options);
  ledger.roles.set(isFree ? 'docks' : 'bikes', 'a column for each station');
  const capacitiesAt = capacityRow(table);
  const capacityLabel = header.columns[0].byRow[capacitiesAt];
  const carriesForward = logsOnlyChanges(columns);
  if (carriesForward)
    ledger.note('Only changes are written, so an empty cell was read as the count above it.');
  const stations = columns.map(({ index, name, byRow }) => ({
    index,
    code: ids.codeOf(name),
    read: roundedCounts(table, index),
    capacity: Number(/\d+/.exec(byRow[capacitiesAt] ?? '')?.[0]) || NaN,
    last: NaN,
  }));
  const unknownWords = new Set<string>();

  /** The count that a word such as "closed" or "full" stands for, or NaN. */
  const countOfWord = (text: string, capacity: number): number => {
    const words = wordsOf(text);
    if (hasWord(words, CLOSED_WORDS)) return CLOSED;
    if (hasWord(words, FULL_WORDS) && (isFree || capacity > 0)) return isFree ? 0 : capacity;
    const shown = isNumber(text) ? 'a number outside 0 to 32,767' : quote(text.slice(0, MAX_WORD_LENGTH));
    if (unknownWords.add(shown).size <= MAX_NOTED_WORDS)
      ledger.note(`A cell with ${shown} was read as no reading.`);
    return NaN;
  };

  return (batch) => {
    for (let row = 0; capacityLabel && row < batch.rows; row++)
      if (batch.text(row, 0) === capacityLabel) batch.omit(row, 'the row of capacities, which were used');
    const timesMs = readTimes(batch);
    const kept = batch.kept();
    const rows = readingRows(kept.length * stations.length);
    const tally = new ReadingTally();
    let size = 0;
    for (const station of stations) {
      const counts = station.read(batch);
      for (const row of kept) {
        let count = counts[row];
        if (!isCount(count)) {
          const text = batch.text(row, station.index);
          if (!isMissing(text)) count = countOfWord(text, station.capacity);
          else if (carriesForward) count = station.last;
        }
        station.last = count;
        if (Number.isNaN(count)) continue;
        const rest = Math.max(0, station.capacity - count);
        const bikes = isFree ? (Number.isNaN(rest) ? UNKNOWN_BIKES : rest) : count;
        rows.stations[size] = station.code;
        rows.timesMs[size] = timesMs[row];
        rows.bikes[size] = tally.bikes(bikes, count === CLOSED ? CLOSED_BIT : 0);
        rows.docks[size++] = tally.docks(count === CLOSED ? NaN : isFree ? count : rest, bikes, bikes);
      }
    }
    return { rows: firstRows(rows, size), tally, stations: [] };
  };
}
