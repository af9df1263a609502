import { foldName, grouped, PortentError, quote, type Read, type Residents } from '@portent/domain';
import { NAME_WORDS } from '../boundaries/area-names.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import type { Batch } from '../table/batch.ts';
import { ColumnSample, isNumber, plainWord } from '../table/column-sample.ts';
import type { TableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { hasWord, type Role } from '../table/role.ts';
import type { ColumnReader, Table } from '../table/table.ts';
import { AREA } from './report-roles.ts';

const THOUSANDS = /^[1-9]\d{0,2}([.,]\d{3})+$/;
const YEAR_NAME = /^(19|20)\d\d$/;
const TOTAL_WORDS = [
  'total',
  'totals',
  'totale',
  'totaal',
  'totalt',
  'gesamt',
  'insgesamt',
  'gesamtstadt',
  'zusammen',
  'summe',
  'sum',
  'ensemble',
  'ogolem',
  'razem',
  'celkem',
  'yhteensa',
  'osszesen',
  'итого',
  'всего',
  '合計',
  '总计',
  '總計',
];
const TOTAL_NAME = /^(all|all areas|alle|i alt|city|citywide|whole city|ganze stadt)$/;
/** With fewer other areas, one may well equal their sum by chance. */
const MIN_PARTS_OF_TOTAL = 3;
/** Published figures are often rounded one by one. */
const TOTAL_TOLERANCE = 0.001;

function holdsText(column: ColumnSample): boolean {
  return column.holds((cell) => !isNumber(cell));
}

const NAME: Role = {
  meaning: 'the area',
  names: [...AREA.names, ['name']],
  words: [
    [...NAME_WORDS, ...(AREA.words ?? []).flat(), 'area', 'gebiet', 'zona', 'commune', 'gemeinde', 'comune'],
  ],
  suggests: holdsText,
  // Names go before codes, and small areas before the large ones that they lie in.
  choose: (columns) =>
    columns.toSorted((a, b) => Number(holdsText(b)) - Number(holdsText(a)) || b.distinct - a.distinct)[0],
};
const POPULATION_WORDS = [
  'pop',
  'popul*',
  'popol*',
  'poblaci*',
  'resident*',
  '*habitant*',
  'abitanti',
  'einwohner*',
  '*bevolk*',
  '*bevoelk*',
  'inwoner*',
  '*befolkning*',
  'innbygger*',
  'indbygger*',
  'invanare',
  'folkmangd',
  'asukas*',
  'vaesto',
  'ludnosc*',
  'mieszkanc*',
  'obyvatel*',
  'persons',
  'people',
  'население',
  '人口*',
];
const POPULATION: Role = {
  meaning: 'the population',
  names: [['population', 'residents', 'inhabitants', 'pop']],
  words: [POPULATION_WORDS, TOTAL_WORDS],
  unless: ['densi*', '*dichte', 'per', 'percent*', 'pct', 'share', 'anteil', 'km', 'change', 'growth'],
  fits: (column) => column.holdsNumbers((value) => value >= 0),
  choose(columns) {
    const totals = columns.filter((column) => hasWord(column, TOTAL_WORDS));
    return totals.length === 1 ? totals[0] : undefined;
  },
};
const YEAR: Role = {
  meaning: 'the year',
  names: [['year']],
  words: [
    [
      'year',
      '*jahr',
      'annee',
      'an',
      'ano',
      'anno',
      'any',
      'jaar',
      'ar',
      'aar',
      'rok',
      'vuosi',
      'ev',
      'год',
      '年',
    ],
  ],
  fits: (column) => column.holds((cell) => YEAR_NAME.test(cell)),
};

/** Residents are whole, so 4.250 and 4,250 are both 4250, unless the column shows estimates such as 4250.7. */
function residentsReader(table: Table, column: ColumnSample): ColumnReader<Float64Array> {
  if (column.cells.some((cell) => /^\d{4,}[.,]\d*[1-9]|[.,]\d{3}[.,]\d{1,2}$/.test(cell)))
    return table.numbers(column.index);
  return (batch) =>
    Float64Array.from({ length: batch.rows }, (_, row) => {
      const text = batch.isDropped[row]
        ? ''
        : batch
            .text(row, column.index)
            .replace(/[ '\u202f\u2019]/g, '')
            .replace(/[.,]00?$/, '');
      if (THOUSANDS.test(text)) return Number(text.replace(/[.,]/g, ''));
      return /^\d+([.,]0+)?$/.test(text) ? parseInt(text, 10) : NaN;
    });
}

function yearInName({ words }: ColumnSample): number | undefined {
  const years = words.filter((word) => YEAR_NAME.test(word));
  return years.length === 1 ? Number(years[0]) : undefined;
}

/** A column for each year, called "2020" or "Population 2020". */
function yearColumns({ header }: Table): ColumnSample[] {
  const named = header.candidates(POPULATION);
  const columns = named.length > 0 ? named : header.columns.filter(({ name }) => YEAR_NAME.test(name));
  const years = new Set(columns.map(yearInName));
  return !years.has(undefined) && years.size === columns.length && named.length !== 1 ? columns : [];
}

function rowReader(table: Table): (batch: Batch) => Residents[] {
  const { header } = table;
  const byYear = yearColumns(table);
  const columns =
    byYear.length > 0
      ? header.take(POPULATION, ...byYear.map(({ index }) => index))
      : [header.require(POPULATION)];
  const year = byYear.length > 0 ? undefined : header.find(YEAR);
  const area = header.require(NAME);
  const readers = columns.map((column) => residentsReader(table, header.columns[column]));
  const readYears = year === undefined ? undefined : table.numbers(year);
  return (batch) => {
    const populations = readers.map((read) => read(batch));
    const years = readYears?.(batch);
    for (let row = 0; row < batch.rows; row++) {
      if (batch.isDropped[row]) continue;
      if (batch.isMissing(row, area)) batch.reject(row, 'the area is missing', area);
      else if (isTotalName(batch.text(row, area))) batch.omit(row, 'a total, which is no area', area);
      if (!populations.some((values) => values[row] >= 0))
        batch.reject(row, 'the population is not a whole number from 0', columns[0]);
      if (years && !Number.isInteger(years[row])) batch.reject(row, 'the year is not a whole number', year);
    }
    return Array.from(batch.kept()).flatMap((row) =>
      populations
        .map((values, at) => ({
          area: batch.text(row, area),
          year: byYear.length > 0 ? yearInName(byYear[at])! : (years?.[row] ?? null),
          population: values[row],
        }))
        .filter(({ population }) => population >= 0),
    );
  };
}

function isTotalName(name: string): boolean {
  const plain = plainWord(name);
  return TOTAL_NAME.test(plain) || hasWord({ words: plain.match(/\p{L}+/gu) ?? [] }, TOTAL_WORDS);
}

/** Drops a figure that is listed twice. Two different ones may be parts, such as men and women, or rivals. */
function withoutRepeats(residents: Residents[], ledger: Ledger): Residents[] {
  const known = new Map<string, Residents>();
  for (const each of residents) {
    const key = `${each.year} ${foldName(each.area)}`;
    const earlier = known.get(key);
    const what = `${quote(each.area)}${each.year === null ? '' : ` in ${each.year}`}`;
    if (!earlier) known.set(key, each);
    else if (earlier.population === each.population) ledger.omit('a figure that is listed twice', () => what);
    else
      throw new PortentError(
        'input',
        `${ledger.source} gives both ${grouped(earlier.population)} and ${grouped(each.population)} residents for ${what}. Leave one row for each area and year; if they are groups, add them up.`,
      );
  }
  return [...known.values()];
}

/** Drops a row, such as the city's under its own name, that is the sum of all others in each year that it has. */
function withoutSum(residents: Residents[], ledger: Ledger): Residents[] {
  const years = new Map<number | null, { sum: number; count: number }>();
  for (const { year, population } of residents) {
    const { sum, count } = years.get(year) ?? { sum: 0, count: 0 };
    years.set(year, { sum: sum + population, count: count + 1 });
  }
  const isSum = ({ year, population }: Residents): boolean => {
    const { sum, count } = years.get(year)!;
    return (
      count > MIN_PARTS_OF_TOTAL &&
      population > 0 &&
      Math.abs(sum - 2 * population) <= TOTAL_TOLERANCE * population
    );
  };
  const name = residents.find(isSum)?.area;
  const own = residents.filter(({ area }) => area === name);
  if (name === undefined || 2 * own.filter(isSum).length <= own.length) return residents;
  ledger.omit('a total, since it is the sum of the other areas', () => quote(name), own.length);
  return residents.filter(({ area }) => area !== name);
}

/** Reads the residents of each area, or of each area and year. */
export async function readPopulation(
  sources: Source[],
  options: TableOptions,
): Promise<Read<{ residents: Residents[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const parts: Residents[][] = [];
  const isHeader = (cells: string[]): boolean =>
    cells.filter((cell) => cell !== '').length > 1 &&
    cells.some((cell) => hasWord(new ColumnSample(0, cell, []), POPULATION_WORDS));
  for (const source of sources)
    parts.push((await readTable(source, options, ledger, { isHeader, start: rowReader })).flat());
  ledger.check();
  const residents = withoutSum(withoutRepeats(parts.flat(), ledger), ledger);
  if (residents.length === 0)
    throw new PortentError('input', `${ledger.source} has the residents of no area.`);
  return { data: { residents }, report: ledger.report() };
}
