import {
  type DatasetKind,
  type Datasets,
  type StorePart,
  parseOptions,
  type Read,
  toReadingsData,
} from '@portent/domain';
import { basketsOptions, readBaskets } from './baskets/read-baskets.ts';
import { readAreas, readHolidays, readPopulation } from './city/read-city.ts';
import { readReports, reportsOptions } from './city/read-reports.ts';
import { columnsOptions, readColumns } from './columns/read-columns.ts';
import { eventsOptions, readEvents } from './events/read-events.ts';
import { readJson } from './files/json.ts';
import type { Source } from './files/source.ts';
import { profileOptions, readProfile } from './profile/read-profile.ts';
import { readReadings, readStations } from './stations/read-stations.ts';
import { readingsOptions } from './stations/station-columns.ts';

/** The options of all readers. Each reader takes those that it knows. */
export const readOptions = {
  ...readingsOptions,
  ...basketsOptions,
  ...eventsOptions,
  ...reportsOptions,
  ...profileOptions,
};

const CELL_OPTIONS = ['decimal', 'encoding', 'sheet'];

/** The names of the options that bear on each kind of dataset. */
export const OPTIONS_BY_KIND: Record<DatasetKind, string[]> = {
  baskets: Object.keys(basketsOptions),
  table: Object.keys(columnsOptions),
  events: Object.keys(eventsOptions),
  timeline: Object.keys(eventsOptions),
  reports: Object.keys(reportsOptions),
  areas: ['encoding'],
  population: CELL_OPTIONS,
  holidays: ['dateOrder', 'encoding', 'sheet'],
  profile: Object.keys(readOptions),
  readings: Object.keys(readingsOptions),
  stations: ['station', 'lat', 'lon', ...CELL_OPTIONS],
  model: [],
};

/** For a reader that takes no column as a time: says so if the zone of times is given. */
async function withoutTimes<Data>(given: object, reading: Promise<Read<Data>>): Promise<Read<Data>> {
  const read = await reading;
  if (parseOptions(columnsOptions, given).inputTimezone !== undefined)
    read.report.notes.push('No column is read as a time here, so --input-timezone changes nothing.');
  return read;
}

type Reader<Data> = (sources: Source[], given: object, keep: StorePart) => Promise<Read<Data>>;

/** The one way from files to datasets, for the command line and the service alike. */
export const READERS: { [Kind in DatasetKind]: Reader<Datasets[Kind]> } = {
  baskets: (sources, given, keep) =>
    withoutTimes(given, readBaskets(sources, parseOptions(basketsOptions, given), keep)),
  table: (sources, given, keep) =>
    withoutTimes(given, readColumns(sources, parseOptions(columnsOptions, given), keep)),
  events: (sources, given, keep) => readEvents(sources, parseOptions(eventsOptions, given), keep),
  reports: (sources, given, keep) => readReports(sources, parseOptions(reportsOptions, given), keep),
  areas: (sources, given) => readAreas(sources, parseOptions(reportsOptions, given)),
  population: (sources, given) => readPopulation(sources, parseOptions(reportsOptions, given)),
  holidays: (sources, given) => readHolidays(sources, parseOptions(reportsOptions, given)),
  timeline: (sources, given, keep) =>
    readEvents(sources, parseOptions(eventsOptions, given), keep, 'lenient'),
  profile: readProfile,
  async readings(sources, given, keep) {
    const { readings, stations, origin, report } = await readReadings(
      sources,
      parseOptions(readingsOptions, given),
    );
    return { data: await toReadingsData(readings, stations, keep, origin), report };
  },
  async stations(sources, given) {
    const { stations, report } = await readStations(sources, parseOptions(readingsOptions, given));
    return { data: { stations }, report };
  },
  async model([source]) {
    return {
      data: { source: source.name, saved: await readJson(source, { note: () => {} }) },
      report: { source: source.name, rows: 1, skipped: [], notes: [] },
    };
  },
};
