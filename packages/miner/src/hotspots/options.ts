import { distance, oneOf, optional, timezoneOption, withDefault } from '@portent/domain';

export const hotspotsOptions = {
  by: optional(
    oneOf('weekday', 'slot'),
    'a map for each weekday, or each quarter of the day (default: one for all)',
  ),
  cell: withDefault(distance, '250m', 'side of a cell'),
  bandwidth: optional(distance, "the Gaussian kernel's standard deviation (default: one cell)"),
  timezone: timezoneOption,
};
