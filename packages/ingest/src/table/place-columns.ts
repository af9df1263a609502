import { parsePoint } from '../places/point-text.ts';
import type { ColumnSample } from './column-sample.ts';
import { hasWord, type Role } from './role.ts';

/** No grid has larger coordinates, in metres or in feet. */
const MAX_GRID_UNITS = 5e7;
/** Degrees whose decimal mark a spreadsheet took for a separator of thousands, such as 212.562.442. */
const REGROUPED = /^-?\d{1,3}([.,]\d{3}){2,}$/;
const NOT_A_PLACE = ['min', 'max', 'delta', 'diff*', 'error', 'accuracy', 'offset', 'speed', 'accel*'];
const TRIP_START = ['start*', 'pickup', 'origin*', 'from', 'begin*', 'depart*'];

/** A latitude may reach 180 here, so that swapped columns are found and can be named as such. */
function holdsDegrees(column: ColumnSample): boolean {
  return column.holdsNumbers((value) => Math.abs(value) <= 180);
}

/** A vague name such as x needs values that are precise enough to be a place. */
function holdsPreciseDegrees(column: ColumnSample): boolean {
  return holdsDegrees(column) && column.holds((cell) => /[.,]\d{3}|^0$/.test(cell));
}

export function holdsRuinedDegrees(column: ColumnSample): boolean {
  return (
    column.holds((cell) => REGROUPED.test(cell)) ||
    column.holdsNumbers((value) => Math.abs(value) > MAX_GRID_UNITS)
  );
}

function holdsGridUnits(column: ColumnSample): boolean {
  const isLarge = (value: number): boolean => Math.abs(value) > 1000;
  return (
    column.holdsNumbers((value) => Math.abs(value) <= MAX_GRID_UNITS) &&
    2 * column.numbers.filter(isLarge).length > column.numbers.filter((value) => Math.abs(value) > 1).length
  );
}

/** A trip is placed where it starts. */
function tripStart(columns: ColumnSample[]): ColumnSample | undefined {
  const starts = columns.filter((column) => hasWord(column, TRIP_START));
  return starts.length === 1 ? starts[0] : undefined;
}

const NORTH = { meaning: 'the latitude', option: 'lat', unless: NOT_A_PLACE, choose: tripStart };
const EAST = { meaning: 'the longitude', option: 'lon', unless: NOT_A_PLACE, choose: tripStart };
const Y_WORDS = ['y', 'ycoord*', 'ykoord*', 'coordy', 'koordy', 'utmy', 'posy', 'geoy', 'ygcs*', 'ywgs*'];
const X_WORDS = ['x', 'xcoord*', 'xkoord*', 'coordx', 'koordx', 'utmx', 'posx', 'geox', 'xgcs*', 'xwgs*'];
const LATITUDE_WORDS = [
  'lat',
  'latitud*',
  '*latitude',
  'breite',
  'breitengrad',
  'breedtegraad',
  'breddegrad',
  'szerokosc',
  'sirka',
  'leveysaste',
  'enlem',
  'широта',
  '緯度',
  '纬度',
];
const LONGITUDE_WORDS = [
  'lon',
  'lng',
  'long',
  'longitud*',
  '*longitude',
  'lange',
  'laenge',
  'langengrad',
  'laengengrad',
  'lengtegraad',
  'lengdegrad',
  'laengdegrad',
  'dlugosc',
  'delka',
  'pituusaste',
  'boylam',
  'долгота',
  '經度',
  '经度',
  '経度',
];

/** "Breite" is also a width and "long" an adjective, so only the usual names may hold round degrees. */
function degreeRole(role: Role): Role {
  const isUsual = ({ words }: ColumnSample): boolean => role.names[0].includes(words.join(''));
  return {
    ...role,
    fits: (column) => (isUsual(column) ? holdsDegrees(column) : holdsPreciseDegrees(column)),
  };
}

export const LATITUDE: Role = degreeRole({
  ...NORTH,
  names: [['lat', 'latitude']],
  words: [LATITUDE_WORDS, Y_WORDS],
});
export const LONGITUDE: Role = degreeRole({
  ...EAST,
  names: [['lon', 'longitude', 'long', 'lng']],
  words: [LONGITUDE_WORDS, X_WORDS],
});

function gridRole(axis: Omit<Role, 'names'>, names: string[], words: string[][]): Role {
  // Ruined degrees are large numbers too.
  const fits = (column: ColumnSample): boolean =>
    holdsGridUnits(column) && !(hasWord(column, words[words.length - 1]) && holdsRuinedDegrees(column));
  return { ...axis, names: [names], words, fits };
}

export const NORTHING: Role = gridRole(
  NORTH,
  ['northing', 'y'],
  [['northing*', 'hochwert', 'nordwert'], Y_WORDS, ['n', 'north', 'nord', 'norte'], LATITUDE_WORDS],
);
export const EASTING: Role = gridRole(
  EAST,
  ['easting', 'x'],
  [
    ['easting*', 'rechtswert', 'ostwert'],
    X_WORDS,
    ['e', 'east', 'ost', 'est', 'este', 'leste'],
    LONGITUDE_WORDS,
  ],
);

function holdsPoints(column: ColumnSample): boolean {
  return column.holds((cell) => parsePoint(cell) !== undefined);
}

/** Both coordinates in one cell. Columns that hold the same point in two notations are common, so the first serves. */
export const POINT: Role = {
  meaning: 'the place',
  names: [['geometry', 'geom', 'the_geom', 'wkt', 'point', 'location', 'coordinates', 'position']],
  words: [
    [
      'geo*',
      '*coord*',
      '*koord*',
      'lat*',
      'lon*',
      'lng*',
      'loca*',
      'posi*',
      'point',
      'punt*',
      'gps',
      'standort',
      'ubicacion',
    ],
  ],
  fits: holdsPoints,
  suggests: (column) =>
    column.holds((cell) => {
      const notation = parsePoint(cell)?.notation;
      return notation === 'geometry' || (notation !== undefined && /[.,]\d{4}.*[.,]\d{4}/.test(cell));
    }),
  choose: (columns) => tripStart(columns) ?? columns[0],
};

/** Why a pair of numbers is no place, or undefined if it is one. */
export function whyUnlocated(lat: number, lon: number): string | undefined {
  if (Number.isNaN(lat) || Number.isNaN(lon)) return 'no coordinates';
  if (lat === 0 && lon === 0) return 'the coordinates 0,0';
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) return undefined;
  return Math.abs(lon) <= 90 && Math.abs(lat) <= 180
    ? 'latitude and longitude that seem swapped'
    : 'coordinates off the globe';
}
