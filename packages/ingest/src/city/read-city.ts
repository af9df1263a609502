// What is known of a city: its areas, their residents and its holidays.
import { type Area, DAY_MS, PortentError, quote, type Read, type Residents } from '@portent/domain';
import { decodingFor } from '../files/decoding.ts';
import { field, MAX_DOCUMENT_MIB, readJson } from '../files/json.ts';
import { readWhole } from '../files/peek.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { tidy } from '../table/cell-text.ts';
import type { TableOptions } from '../table/read-options.ts';
import { readTable } from '../table/read-table.ts';
import { fitsRole, type Role } from '../table/role.ts';
import { tableText } from '../table/table-text.ts';
import { parseTime } from '../table/time-text.ts';
import { AREA } from './report-roles.ts';

const NAME: Role = { meaning: 'the area', names: [...AREA.names, ['name']] };
const POPULATION: Role = {
  meaning: 'the population',
  names: [['population', 'residents', 'inhabitants', 'pop']],
};
const YEAR: Role = { meaning: 'the year', names: [['year']] };

function property(feature: unknown, ...wanted: RegExp[]): string | null {
  const entries = Object.entries<unknown>(
    (field(feature, 'properties') ?? {}) as Record<string, unknown>,
  ).filter(([, value]) => ['string', 'number'].includes(typeof value));
  const found = wanted.flatMap((pattern) => entries.filter(([name]) => pattern.test(name))).at(0);
  return (found && tidy(String(found[1]))) || null;
}

function ringsOf(geometry: unknown): Area['rings'] | undefined {
  const type = field(geometry, 'type');
  const coordinates = field(geometry, 'coordinates');
  if (!Array.isArray(coordinates) || (type !== 'Polygon' && type !== 'MultiPolygon')) return undefined;
  const rings: unknown[] = type === 'Polygon' ? coordinates : coordinates.flat();
  const isPoint = (point: unknown): boolean =>
    [180, 90].every(
      (bound, axis) =>
        typeof field(point, String(axis)) === 'number' && Math.abs((point as number[])[axis]) <= bound,
    );
  return rings.every((ring) => Array.isArray(ring) && ring.every(isPoint))
    ? (rings as number[][][]).map((ring) => ring.map(([lon, lat]) => [lon, lat]))
    : undefined;
}

export async function readAreas(sources: Source[], options: TableOptions): Promise<Read<{ areas: Area[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const areas: Area[] = [];
  for (const source of sources) {
    const document = await readJson(source, decodingFor(options, ledger));
    const features = field(document, 'type') === 'Feature' ? [document] : field(document, 'features');
    if (!Array.isArray(features))
      throw new PortentError('input', `${source.name} is not a GeoJSON FeatureCollection.`);
    features.forEach((feature, index) => {
      const name = property(
        feature,
        /^name$/i,
        /^(area|borough|neighbou?rhood|ward)$/i,
        /name|nome|nm$/i,
        /^(district|id)$/i,
      );
      const rings = ringsOf(field(feature, 'geometry'));
      ledger.rows++;
      if (name && rings) areas.push({ name, district: property(feature, /^district$/i), rings });
      else
        ledger.reject(
          name ? 'it is no polygon in degrees of longitude and latitude' : 'it has no name property',
          () => `${source.name}, feature ${index + 1}`,
        );
    });
  }
  ledger.check();
  return { data: { areas }, report: ledger.report() };
}

export async function readPopulation(
  sources: Source[],
  options: TableOptions,
): Promise<Read<{ residents: Residents[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const parts: Residents[][] = [];
  for (const source of sources) {
    const read = await readTable(source, options, ledger, {
      isHeader: (cells) => cells.some((cell) => fitsRole(cell, POPULATION)),
      start(table) {
        const area = table.header.require(NAME);
        const population = table.header.require(POPULATION);
        const year = table.header.find(YEAR);
        const readPopulations = table.numbers(population);
        const readYears = year === undefined ? undefined : table.numbers(year);
        return (batch) => {
          const populations = readPopulations(batch);
          const years = readYears?.(batch);
          for (let row = 0; row < batch.rows; row++) {
            if (batch.isMissing(row, area)) batch.reject(row, 'the area is missing', area);
            if (!(populations[row] >= 0))
              batch.reject(row, 'the population is not a number from 0', population);
            if (years && !Number.isInteger(years[row]))
              batch.reject(row, 'the year is not a whole number', year);
          }
          return Array.from(batch.kept(), (row) => ({
            area: batch.text(row, area),
            year: years?.[row] ?? null,
            population: populations[row],
          }));
        };
      },
    });
    parts.push(read.flat());
  }
  ledger.check();
  return { data: { residents: parts.flat() }, report: ledger.report() };
}

/** A date at the start of each line, as days since 1970. The first line may be a header. */
export async function readHolidays(
  sources: Source[],
  { dateOrder, ...options }: TableOptions,
): Promise<Read<{ days: number[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const days: number[] = [];
  for (const source of sources) {
    const { chunks } = await tableText(source, decodingFor(options, ledger));
    (await readWhole(source.name, chunks, MAX_DOCUMENT_MIB, 'a list of holidays'))
      .toString()
      .split(/\r\n?|\n/)
      .forEach((line, index) => {
        const cell = tidy(line.split(/[,;\t]/)[0].replaceAll('"', ''));
        const where = `${source.name}, line ${index + 1}: ${quote(cell)}`;
        const readings = new Set(
          (dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const))
            .map((order) => parseTime(cell, order).ms)
            .filter(Number.isFinite),
        );
        if (cell === '' || (index === 0 && readings.size === 0)) return;
        if (readings.size > 1)
          throw new PortentError(
            'input',
            `${where} could have the day or the month first. Settle it with --date-order dmy or --date-order mdy.`,
            { field: 'dateOrder' },
          );
        ledger.rows++;
        if (readings.size === 0) ledger.reject('the date cannot be read', () => where);
        for (const ms of readings) days.push(Math.floor(ms / DAY_MS));
      });
  }
  ledger.check();
  return { data: { days }, report: ledger.report() };
}
