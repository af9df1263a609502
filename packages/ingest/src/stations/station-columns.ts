import { optional, type OptionsOf, text } from '@portent/domain';
import { crsOption, tableOptions } from '../table/read-options.ts';
import type { Role } from '../table/role.ts';
import { timeRole } from '../table/time-columns.ts';

const column = text('COLUMN');

export const readingsOptions = {
  ...tableOptions,
  time: optional(column, 'column of the time, or DATE+TIME for two'),
  station: optional(column, 'column of the station id'),
  bikes: optional(column, 'column of the bikes available'),
  docks: optional(column, 'column of the free docks'),
  capacity: optional(column, 'column of the number of docks, where the free ones are not given'),
  status: optional(column, 'column that says whether the station is open'),
  vehicleType: optional(text('electric|ID'), 'count only e-bikes, or only the GBFS vehicle type of this id'),
  lat: optional(column, 'column of the latitude'),
  lon: optional(column, 'column of the longitude'),
  crs: crsOption,
};

export type ReadingsOptions = OptionsOf<typeof readingsOptions>;

export const STATION: Role = {
  meaning: 'the station',
  option: 'station',
  names: [
    ['station_id', 'station', 'station_number', 'station_code'],
    ['id', 'number'],
  ],
};

export const READING_TIME = timeRole([
  ['timestamp', 'time', 'datetime', 'last_reported', 'last_updated', 'last_update', 'ts'],
  ['date'],
]);

export const SNAPSHOT_TIME: Role = { meaning: 'the time of the snapshot', names: [['last_updated']] };

export const BIKES: Role = {
  meaning: 'the bikes available',
  option: 'bikes',
  names: [
    [
      'num_bikes_available',
      'num_vehicles_available',
      'bikes',
      'bikes_available',
      'available_bikes',
      'free_bikes',
      'used_slots',
    ],
  ],
};

export const EBIKES: Role = {
  meaning: 'the e-bikes available',
  names: [
    ['num_ebikes_available'],
    ['num_bikes_available_types.ebike', 'num_bikes_available_types.electric'],
    ['ebikes_available', 'available_ebikes', 'electric_bikes_available', 'num_ebikes', 'nb_ebikes'],
    ['ebikes', 'ebike', 'electric_bikes', 'electrical_bikes'],
  ],
};

export const CAPACITY: Role = {
  meaning: 'the capacity',
  names: [['capacity', 'total_docks', 'bike_stands']],
};

export const DOCKS: Role = {
  meaning: 'the free docks',
  option: 'docks',
  names: [
    [
      'num_docks_available',
      'docks_available',
      'available_docks',
      'free_docks',
      'free_slots',
      'empty_slots',
      'available_bike_stands',
      'docks',
    ],
  ],
};

export const SERVICE_FLAGS = ['is_installed', 'is_renting', 'is_returning'];

/** A station with either of these takes any number of bikes. */
export const VIRTUAL_FLAGS = ['is_virtual_station', 'is_valet_station'];

export const STATION_NAME: Role = { meaning: 'the name', names: [['name'], ['station_name']] };
