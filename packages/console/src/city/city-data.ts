// What the city dashboard shows, as plain data that travels inside its page.
import type { Severity } from '@portent/domain';
import type { MapOutline, TileSource } from '@portent/report';

export const DAY_KINDS = ['working', 'holiday'] as const;
export const TIMES_OF_DAY = ['night', 'morning', 'afternoon', 'evening'] as const;

/** `reference` is what the count is judged against: the expected count, or that of the period before. */
export const COLUMNS = [
  'count',
  'reference',
  'low',
  'high',
  'incidence',
  'daysToClose',
  'open',
  ...DAY_KINDS,
  ...TIMES_OF_DAY,
] as const;
export type ColumnName = (typeof COLUMNS)[number];

/** The figures of one series in one period. */
export type Figures = Record<ColumnName, number | null> & { count: number };

/** Each column is a text with a number or nothing for each period, between commas. It is parsed when it is needed. */
export type PackedSeries = Partial<Record<ColumnName, string>>;

export interface Place {
  level: 'city' | 'district' | 'area' | 'green-area';
  name: string;
  rings?: MapOutline['rings'];
}

export interface Topic {
  name: string;
  /** The index of the topic that holds it, or -1 for that of all reports. */
  parent: number;
  /** If not, only the city's series and those with alerts are in the page. */
  isInAllPlaces: boolean;
}

/** Places and topics go by their indexes. The city and the topic of all reports have 0. */
export interface SeriesRef {
  place: number;
  topic: number;
}

export interface CityChange extends SeriesRef {
  title: string;
  /** The column that changed, or null for a rule. */
  column: ColumnName | null;
}

export interface CityAlert extends CityChange {
  period: string;
  severity: Severity;
  because: string[];
  related: CityChange[];
  /** How many more related changes there are. */
  moreRelated: number;
}

export interface CityData {
  baseline: 'expected' | 'previous' | 'last-year';
  periods: string[];
  /** The periods that the data covers only in part. */
  partial: string[];
  lastPeriod: string | null;
  places: Place[];
  topics: Topic[];
  /** The columns that any series has. */
  columns: ColumnName[];
  /** By `seriesKey`. */
  series: Record<string, PackedSeries>;
  /** Latest first. */
  alerts: CityAlert[];
  tiles: TileSource;
}

export function seriesKey({ place, topic }: SeriesRef): string {
  return `${place} ${topic}`;
}

/** A run of one value is written once, as in "3*12". A column without numbers has no text. */
export function packColumn(values: (number | null | undefined)[]): string | undefined {
  const end = values.findLastIndex((value) => typeof value === 'number') + 1;
  const runs: string[] = [];
  for (let from = 0; from < end;) {
    const value = values[from] ?? '';
    let length = 1;
    while (from + length < end && (values[from + length] ?? '') === value) length++;
    const isShorter = length > (value === '' ? 3 : 1);
    runs.push(isShorter ? `${value}*${length}` : String(value));
    from += isShorter ? length : 1;
  }
  return end === 0 ? undefined : runs.join(',');
}

export function unpackColumn(text: string | undefined): (number | null)[] {
  return (text ?? '').split(',').flatMap((run) => {
    const [value, length = 1] = run.split('*');
    return Array<number | null>(Number(length)).fill(value === '' ? null : Number(value));
  });
}
