// A dataset is JSON data whose rows lie in data references. The services store it in that shape, so a change to one of these
// types needs a new format version and a migration.
import { type DataRef, dataRefOf } from '../analysis/data-ref.ts';
import { type Executor, rangesOf } from '../analysis/job.ts';
import type { TimeGrain } from '../units/time-zone.ts';
import type { Area, ReportsData, Residents } from './city.ts';
import type { InputReport } from './input-report.ts';
import type { ItemLists } from './item-lists.ts';
import type { PostBoxes, ProfileResult } from './profile.ts';
import type { HourlyDemand, Readings, Station } from './stations.ts';
import { type ArrayType, joinShared, type NumberArray } from './typed-arrays.ts';

/** Some rows of a dataset: columns of one length, each of numbers or of lists. */
export type Columns = Record<string, NumberArray | ItemLists>;

/** Stores some rows that a reader has read, in memory or in the object store, and gives a reference to them. */
export type StorePart = <Part extends Columns>(part: Part) => Promise<DataRef<Part>>;

/** How readings were read. Every field is optional, since older datasets have none of them. */
export interface ReadingsOrigin {
  /** The IANA time zone that a GBFS system_information among the files names. */
  feedTimezone?: string;
  /** True when the times named their zone or offset, or were epoch counts. */
  hasZonedTimes?: boolean;
  /** The option that gave the zone of times that name none. */
  inputTimezone?: string;
  /** The option that chose the type of vehicle that counts as a bike. */
  vehicleType?: string;
}

export interface ReadingsData extends ReadingsOrigin {
  stationIds: string[];
  starts: number[];
  /** What the same files said of the stations. */
  stations: Station[];
  parts: DataRef<Pick<Readings, 'timesMs' | 'bikes' | 'docks'>>[];
}

export interface ModelData {
  source: string;
  /** Not yet checked. */
  saved: unknown;
}

export interface BasketsData {
  rows: number;
  /** The items' names. */
  items: string[];
  /** The number of items in all baskets together. */
  entries: number;
  /** No basket repeats an item. */
  parts: DataRef<{ baskets: ItemLists }>[];
}

/** One way to read a file of baskets to recommend items for. */
export interface Carts extends BasketsData {
  /** One for each basket, or none if the file has no ids. */
  ids: string[];
  /** Only for a table. Its items are `column=value`, with numbers as they stand, since the bins are the mined table's. */
  columns?: string[];
  /** What to tell the user if this reading is the one that is used. */
  warnings: string[];
}

export interface CartsData {
  source: string;
  /** A few short lines cannot be told from a table by their looks, so both readings are kept for the miner to choose. */
  readings: Carts[];
}

export interface TableColumn {
  name: string;
  /** The texts behind its codes, or null if it holds numbers. */
  values: string[] | null;
  /** It was read for --id, so its texts are exactly as written. */
  isId?: boolean;
}

/** Keyed by the index of the column. A missing cell is NaN among numbers and -1 among codes. */
export type TablePart = Record<number, Float64Array | Int32Array>;

export interface TableData {
  source: string;
  rows: number;
  columns: TableColumn[];
  parts: DataRef<TablePart>[];
  /** The number of rows in each part. */
  partRows: number[];
}

/** An event whose latitude is NaN covers its whole zone. A zone of -1 is none. */
export type EventColumns = {
  types: Int32Array;
  lats: Float64Array;
  lons: Float64Array;
  timesMs?: Float64Array;
  zones?: Int32Array;
  /** Codes of `placeNames`, or -1. */
  places?: Int32Array;
};

export interface EventsData {
  source: string;
  types: string[];
  zoneCount: number;
  /** The values of a timeline's address or area column. Older datasets have none. */
  placeNames?: string[];
  hasTimes: boolean;
  /** Datasets of the first release have none, and count as exact. */
  timeGrain?: TimeGrain;
  parts: DataRef<EventColumns>[];
  partRows: number[];
}

export interface Datasets {
  reports: ReportsData;
  areas: { areas: Area[] };
  population: { residents: Residents[] };
  /** Counted from 1970. */
  holidays: { days: number[] };
  events: EventsData;
  /** Events that need have no type and no place. Here a NaN latitude means unlocated. */
  timeline: EventsData;
  /** Only posts have boxes, and older datasets of them do not. */
  profile: ProfileResult & { postBoxes?: DataRef<PostBoxes>[] };
  baskets: BasketsData;
  carts: CartsData;
  table: TableData;
  readings: ReadingsData;
  stations: { stations: Station[] };
  demand: { rates: HourlyDemand[] };
  model: ModelData;
}

export type DatasetKind = keyof Datasets;

export interface Read<Data> {
  data: Data;
  report: InputReport;
}

/** Leaves the parts in memory, for a run on this machine. */
export const storeInMemory: StorePart = (part) => Promise.resolve(dataRefOf(part));

const READINGS_PER_PART = 2 ** 20;

export async function toReadingsData(
  { stationIds, starts, ...columns }: Readings,
  stations: Station[],
  storePart: StorePart,
  origin: ReadingsOrigin = {},
): Promise<ReadingsData> {
  const parts: ReadingsData['parts'] = [];
  for (const { start, end } of rangesOf(columns.timesMs.length, READINGS_PER_PART)) {
    parts.push(
      await storePart({
        timesMs: columns.timesMs.subarray(start, end),
        bikes: columns.bikes.subarray(start, end),
        docks: columns.docks.subarray(start, end),
      }),
    );
  }
  return { stationIds, starts: [...starts], stations, parts, ...origin };
}

export async function openReadings(
  { stationIds, starts, parts }: ReadingsData,
  executor: Pick<Executor, 'open'>,
): Promise<Readings> {
  const column = await openColumns(parts, executor);
  return {
    stationIds,
    starts: Int32Array.from(starts),
    timesMs: column('timesMs', Float64Array),
    bikes: column('bikes', Int16Array),
    docks: column('docks', Int16Array),
  };
}

/** Fetches all parts, and gives a function that joins one of their columns. */
export async function openColumns<Part extends Record<string, NumberArray>>(
  parts: DataRef<Part>[],
  executor: Pick<Executor, 'open'>,
): Promise<
  <Name extends keyof Part>(name: Name, type: ArrayType<NonNullable<Part[Name]>>) => NonNullable<Part[Name]>
> {
  const opened: Part[] = [];
  for (const part of parts) opened.push(await executor.open(part));
  return (name, type) =>
    joinShared(
      type,
      opened.map((part) => part[name]),
    );
}
