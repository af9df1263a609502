// Decides which columns count bikes, free docks and all docks: by flags, then by names, then by values.
import { quote } from '@portent/domain';
import type { ColumnSample } from '../table/column-sample.ts';
import type { Header } from '../table/header.ts';
import { fitsRole, hasWord, type Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';
import { CountEvidence } from './count-evidence.ts';
import { type CountKind, countKind, isAboutCarParks } from './count-names.ts';
import { BIKES, CAPACITY, DOCKS, type ReadingsOptions } from './station-columns.ts';
import { DOCK_WORDS, ELECTRIC_WORDS, NOT_COUNT_WORDS } from './station-words.ts';

export interface CountColumns {
  /** Their sum is the count. */
  bikes: number[];
  docks?: number | undefined;
  capacity?: number | undefined;
}

const MAX_COUNT = 32_767;

export function holdsCounts(column: ColumnSample): boolean {
  return column.holdsNumbers((value) => Math.abs(value) <= MAX_COUNT);
}

/** A column of shares, such as an occupancy of 0.85 or 85%, counts nothing. */
function holdsShares(column: ColumnSample): boolean {
  const isFraction = (value: number): boolean => value > 0 && value < 1;
  return (
    column.name.includes('%') ||
    column.holds((cell) => cell.endsWith('%')) ||
    (column.numbers.some(isFraction) && !column.numbers.some((value) => value > 1))
  );
}

function isOfKind(column: ColumnSample, kind: CountKind): boolean {
  return countKind(column) === kind && holdsCounts(column) && !holdsShares(column);
}

/** The role, known also by the words of a name. */
function byWords(role: Role, kind: CountKind): Role {
  return { ...role, suggests: (column) => isOfKind(column, kind) };
}

function freeColumns(header: Header): ColumnSample[] {
  return header.columns.filter((column) => !header.isTaken(column.index) && holdsCounts(column));
}

function evidenceIn({ header, ledger }: Table): CountEvidence {
  const cellsOf = (name: string | undefined): string[] =>
    header.columns.find((column) => column.name === name)?.byRow ?? header.columns[0].byRow.map(() => '');
  return new CountEvidence(
    cellsOf(ledger.roles.get('station')),
    cellsOf(ledger.roles.get('time')?.split('+').at(-1)),
  );
}

/** The total, or else the mechanical and the electric bikes. Some loggers leave the total at 0. */
function namedBikes({ header, ledger }: Table, given: string | undefined): number[] {
  if (given !== undefined) {
    const names = header.names.includes(given) ? [given] : given.split('+');
    return header.take(BIKES, ...names.map((name) => header.named(name.trim(), 'bikes')));
  }
  const role = byWords(BIKES, 'bikes');
  const totals = header.candidates(role);
  const types = freeColumns(header).filter((column) => isOfKind(column, 'bikes of a type'));
  const isPair = types.length === 2 && types.filter((type) => hasWord(type, ELECTRIC_WORDS)).length === 1;
  const isZero = (column: ColumnSample): boolean => !column.numbers.some((value) => value > 0);
  if (isPair && totals.every(isZero) && (totals.length === 0 || !types.every(isZero))) {
    if (totals.length > 0)
      ledger.note(
        `${quote(totals[0].name)} is 0 in the first rows, so the bikes are the sum of their two types.`,
      );
    return header.take(BIKES, ...types.map(({ index }) => index));
  }
  const column = header.find(role);
  return column === undefined ? [] : [column];
}

/** Where no name helps: two columns that add up to a constant, or one that moves below a constant. */
function byValuesAlone(
  table: Table,
  evidence: CountEvidence,
  named: number | undefined,
): CountColumns | undefined {
  const { header, ledger } = table;
  const free = freeColumns(header).filter((column) => !hasWord(column, NOT_COUNT_WORDS));
  const moving = free.filter((column) => evidence.varies(column));
  const first = moving.find((column) => moving.some((other) => evidence.addUp(column, other)));
  const second = first && moving.find((other) => evidence.addUp(first, other));
  const count = first ?? (moving.length === 1 ? moving[0] : undefined);
  if (!count) return undefined;
  const capacity =
    named === undefined ? free.find((column) => evidence.bounds(column, count)) : header.columns[named];
  const sizes = second ? count.numbers.map((value, row) => value + second.numbers[row]) : capacity?.numbers;
  if (!sizes) return undefined;
  const isOccupied = evidence.risesByDay(count, sizes);
  if (isOccupied === undefined) {
    const found = second
      ? `${quote(count.name)} and ${quote(second.name)} add up to a constant, but nothing tells which is`
      : `nothing tells whether ${quote(count.name)} is`;
    header.ask(
      `${header.source}: ${found} the bikes or occupied places ${second ? 'and which' : 'or'} the free docks. Say so with --bikes or --docks.`,
      'bikes',
      count.name,
    );
    return { bikes: [count.index] };
  }
  ledger.note(
    `${quote(count.name)} ${isOccupied ? 'rises' : 'falls'} by day, so it was taken for the ${isOccupied ? 'occupied' : 'free'} places of car parks. ` +
      `If it is not, name it with ${isOccupied ? '--docks' : '--bikes'}.`,
  );
  const [bikes, docks] = isOccupied ? [count, second] : [second, count];
  return {
    bikes: bikes ? header.take(BIKES, bikes.index) : [],
    docks: docks && header.take(DOCKS, docks.index)[0],
    capacity: second ? undefined : header.take(CAPACITY, capacity!.index)[0],
  };
}

/** Gives a role to a column called "available", which is whatever the other columns leave open. */
function placeAvailable({ header, ledger }: Table, found: CountColumns): void {
  const columns = freeColumns(header).filter((column) => isOfKind(column, 'available'));
  if (columns.length !== 1) return;
  const [{ index, name }] = columns;
  const isOpen = found.bikes.length === 0 && found.docks === undefined;
  const isDocks = isOpen ? isAboutCarParks(header) : found.docks === undefined;
  if (isDocks) [found.docks] = header.take(DOCKS, index);
  else found.bikes = header.take(BIKES, index);
  if (isOpen)
    ledger.note(
      `${quote(name)} was taken for ${isDocks ? 'the free places of car parks. If it counts bikes, name it with --bikes' : 'bikes. If it counts free places, name it with --docks'}.`,
    );
}

/** With one count known, finds the other or the capacity among the columns that are left. */
function complete(table: Table, evidence: CountEvidence, found: CountColumns): void {
  const { header, ledger } = table;
  const known = header.columns[found.bikes[0] ?? found.docks];
  const free = freeColumns(header).filter(
    (column) => !hasWord(column, NOT_COUNT_WORDS) && !holdsShares(column),
  );
  const partner = free.find((column) => evidence.addUp(known, column));
  if (partner && found.docks === undefined) [found.docks] = header.take(DOCKS, partner.index);
  else if (partner) found.bikes = header.take(BIKES, partner.index);
  if (partner || found.capacity !== undefined) return;
  const places = free.filter((column) => countKind(column) === 'places');
  const unnamed = free.filter(({ name }) => /^column \d+$/.test(name));
  const bounds = [...places, ...unnamed].filter((column) => evidence.bounds(column, known));
  if (bounds.length === 1) [found.capacity] = header.take(CAPACITY, bounds[0].index);
  else if (places.length === 1 && found.docks !== undefined)
    [found.capacity] = header.take(CAPACITY, places[0].index);
  else if (places.length === 1 && ledger.roles.get('capacity') !== places[0].name) {
    [found.docks] = header.take(DOCKS, places[0].index);
    ledger.note(
      `${quote(places[0].name)} was taken for the free docks. If it counts all of them, name it with --capacity.`,
    );
  }
}

/** `hasBikes` tells that the bikes are read by their type, and need no column here. */
export function countRoles(table: Table, options: ReadingsOptions, hasBikes: boolean): CountColumns {
  const { header, ledger } = table;
  const evidence = evidenceIn(table);
  const found: CountColumns = { bikes: [] };
  if (options.docks !== undefined) found.docks = header.find(DOCKS, options.docks);
  if (options.capacity !== undefined) found.capacity = header.find(CAPACITY, options.capacity);
  const isFlagged = (column: ColumnSample): boolean => header.isTaken(column.index);
  if (!hasBikes && (options.bikes !== undefined || !header.candidates(BIKES).some(isFlagged)))
    found.bikes = namedBikes(table, options.bikes);
  const hasFirst = hasBikes || found.bikes.length > 0;

  const docksRole = byWords(DOCKS, 'docks');
  const docks = header.candidates(docksRole);
  // With --capacity the user asks for the free docks to follow from it.
  if (found.docks === undefined && !docks.some(isFlagged) && !(hasFirst && options.capacity !== undefined)) {
    const isCapacity =
      docks.length === 1 &&
      countKind(docks[0]) === 'places' &&
      found.bikes.length > 0 &&
      evidence.bounds(docks[0], header.columns[found.bikes[0]]);
    if (isCapacity) [found.capacity] = header.take(CAPACITY, docks[0].index);
    else found.docks = header.find(docksRole);
  }
  if (hasFirst && found.docks !== undefined) {
    if (options.capacity !== undefined)
      ledger.note('Both bikes and free docks are given, so --capacity changes nothing.');
    return found;
  }
  if (!hasBikes) placeAvailable(table, found);
  if (found.bikes.length > 0 && found.docks !== undefined) return found;
  found.capacity ??= header.find(byWords(CAPACITY, 'capacity'));
  if (hasBikes) return found;

  if (found.bikes.length === 0 && found.docks === undefined)
    return byValuesAlone(table, evidence, found.capacity) ?? { bikes: [header.require(BIKES)] };
  complete(table, evidence, found);
  if (found.bikes.length > 0 || found.capacity !== undefined || options.docks !== undefined) return found;
  // "free" on its own is said of bikes too.
  const only = header.columns[found.docks!];
  const isPlaces = hasWord(only, DOCK_WORDS) || fitsRole(only.name, DOCKS) || isAboutCarParks(header);
  return isPlaces ? found : { bikes: [header.require(BIKES)] };
}
