// Finds the property that holds the names of polygons.
import { foldName } from '@portent/domain';
import { AREA } from '../city/report-roles.ts';
import { tidy } from '../table/cell-text.ts';
import { ColumnSample, isTime } from '../table/column-sample.ts';
import { candidatesFor, hasWord, type Role } from '../table/role.ts';
import type { Feature } from './layer.ts';

const MAX_PROPERTIES = 1000;
const MAX_NAME_LENGTH = 120;
/** A larger number under "area" is a surface. */
const MAX_AREA_NUMBER = 99_999;

export const NAME_WORDS = [
  '*name',
  'name*',
  'nm',
  '*nm',
  'nom',
  'nom*',
  '*naam',
  '*navn',
  '*namn',
  'nimi',
  'nazwa',
  'nazev',
  'nev',
  'bezeichnung',
  'denom*',
  'libelle',
  'название',
  '名称',
  '名稱',
];
const AREA_WORDS = [...(AREA.words ?? []).flat(), ...AREA.names.flat(), 'community', 'label', 'title'];
const CODE_WORDS = ['id', '*id', 'code', '*code', 'cod*', 'cd', 'nr', 'no', 'num*', 'key'];
const NO_NAME = [
  'shape',
  'colo*',
  'fill',
  'stroke',
  'style*',
  'url',
  'created',
  'updated',
  'user',
  'file*',
  'length',
  'perimet*',
];

/** The properties as columns, with a cell for each feature. */
export function propertyColumns(features: Feature[]): ColumnSample[] {
  const names = new Set<string>();
  for (const { properties } of features)
    for (const name in properties) if (names.size < MAX_PROPERTIES) names.add(name);
  const cellOf = (value: unknown): string =>
    typeof value === 'string' || typeof value === 'number' ? tidy(String(value)) : '';
  return Array.from(
    names,
    (name, index) =>
      new ColumnSample(
        index,
        name,
        features.map(({ properties }) => cellOf(properties[name])),
      ),
  );
}

/** Not a code such as E05000851, a date, a link, or what a converter makes up, such as kml_1. */
function isWords(cell: string): boolean {
  return (
    cell.length <= MAX_NAME_LENGTH &&
    /\p{L}/u.test(cell) &&
    !/^\S*\d{3}\S*$|^kml_\d|^https?:|^[#<{]/.test(cell) &&
    !isTime(cell)
  );
}

function holdsWords(column: ColumnSample): boolean {
  return column.holds(isWords);
}

function tellsApart({ distinct, byRow }: ColumnSample): boolean {
  return 2 * distinct > byRow.length;
}

function varies({ distinct, byRow }: ColumnSample): boolean {
  return distinct > 1 || (distinct === 1 && byRow.length === 1);
}

function holdsCodes(column: ColumnSample): boolean {
  const isSurface = hasWord(column, ['area']) && column.holdsNumbers((value) => value > MAX_AREA_NUMBER);
  return !isSurface && column.holds((cell) => cell.length <= MAX_NAME_LENGTH && !/^-?\d*[.,]\d+$/.test(cell));
}

const NAME: Role = { meaning: "the polygons' names", option: 'areaName', names: [], unless: NO_NAME };

/** From the best kind of name to the poorest. */
const NAME_ROLES: Role[] = [
  {
    ...NAME,
    names: [['name']],
    fits: (column) => varies(column) && !column.holds((cell) => /^kml_\d/.test(cell)),
  },
  {
    ...NAME,
    words: [NAME_WORDS, AREA_WORDS],
    suggests: () => true,
    fits: (column) => holdsWords(column) && tellsApart(column),
  },
  {
    ...NAME,
    words: [[...NAME_WORDS, ...AREA_WORDS]],
    fits: (column) => holdsCodes(column) && tellsApart(column),
  },
  // One area may be many polygons.
  { ...NAME, words: [NAME_WORDS, AREA_WORDS], fits: (column) => holdsWords(column) && varies(column) },
  { ...NAME, names: [['name']], fits: holdsWords },
  {
    ...NAME,
    words: [CODE_WORDS],
    suggests: () => true,
    fits: (column) => holdsCodes(column) && tellsApart(column),
  },
  { ...NAME, words: [NAME_WORDS, AREA_WORDS], fits: holdsWords },
];

/** Of properties that are equally likely, the one that tells most polygons apart. */
export function nameColumn(columns: ColumnSample[]): ColumnSample | undefined {
  const filled = columns.filter(({ cells }) => cells.length > 0);
  for (const role of NAME_ROLES)
    for (const group of candidatesFor(role, filled, () => true))
      if (group.length > 0)
        return group.reduce((best, column) => (column.distinct > best.distinct ? column : best));
  return undefined;
}

/**
 * Two wards of one name in different boroughs are two areas. Gives each polygon its name, with that of the larger
 * area in brackets where it is needed and a property has it.
 */
export function qualifiedNames(names: ColumnSample, columns: ColumnSample[]): string[] {
  const parent = columns.find(
    (column) =>
      column.distinct > 1 &&
      2 * column.distinct <= names.distinct &&
      hasWord(column, [...NAME_WORDS, ...AREA_WORDS]) &&
      holdsWords(column),
  );
  if (!parent) return names.byRow;
  const parents = new Map<string, Set<string>>();
  names.byRow.forEach((name, at) =>
    parents.set(foldName(name), (parents.get(foldName(name)) ?? new Set<string>()).add(parent.byRow[at])),
  );
  return names.byRow.map((name, at) =>
    name !== '' && parent.byRow[at] !== '' && parents.get(foldName(name))!.size > 1
      ? `${name} (${parent.byRow[at]})`
      : name,
  );
}
