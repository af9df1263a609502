import { oneOf, optional, type OptionsOf, text, timezoneOption } from '@portent/domain';

const { schema, placeholder, wanted } = timezoneOption;

/** How to read any table. All but the zone are needed only where a file is ambiguous. */
export const tableOptions = {
  timezone: timezoneOption,
  inputTimezone: optional(
    { schema, placeholder, wanted },
    'zone of times that name none (default: --timezone)',
  ),
  dateOrder: optional(oneOf('dmy', 'mdy'), 'whether 03/04/2020 has the day or the month first'),
  decimal: optional(oneOf('point', 'comma'), 'the decimal mark, where 1,234 could be read two ways'),
  encoding: optional(text('NAME'), 'text encoding, such as windows-1250'),
  sheet: optional(text('NAME'), 'the sheet of a workbook, by name or number (default: the first)'),
};

export type TableOptions = OptionsOf<typeof tableOptions>;

/** The zone of the times that name none. */
export function inputZone({ inputTimezone, timezone }: TableOptions): string {
  return inputTimezone ?? timezone;
}
