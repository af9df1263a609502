import {
  oneOf,
  optional,
  optionError,
  type OptionsOf,
  positiveShare,
  realNumber,
  repeatable,
  SLOTS,
  text,
  timezoneOption,
  wholeNumber,
  withDefault,
} from '@portent/domain';

const date = text(
  'DATE',
  'a date such as 2020-12-31',
  (written) => /^\d{4}-\d\d-\d\d$/.test(written) && Date.parse(written) > 0,
);
const fromZero = realNumber('a number from 0', (value) => value >= 0);

/** Splits OLD=NEW at its first equals sign. */
export function parseRename(entry: string): [from: string, to: string] | undefined {
  const [, from = '', to = ''] = /^([^=]*)=(.*)$/s.exec(entry) ?? [];
  return from.trim() && to.trim() ? [from.trim(), to.trim()] : undefined;
}

export const kpiOptions = {
  period: withDefault(
    oneOf('day', 'week', 'month', '2months', '4months', '6months', 'year'),
    'year',
    'the length of the periods that are counted',
  ),
  baseline: withDefault(
    oneOf('expected', 'previous', 'last-year'),
    'expected',
    'what a count is judged against: what level and season lead one to expect, the period before, or the same one a year ago',
  ),
  rename: optional(
    repeatable(
      text(
        'OLD=NEW',
        'two names with an equals sign between them',
        (entry) => parseRename(entry) !== undefined,
      ),
    ),
    'count a category or sub-category under another name',
  ),
  timezone: timezoneOption,
  placeBy: optional(
    oneOf('names', 'polygons'),
    'what gives a report its area (default: its name, unless the names match no polygon)',
  ),
  dayKind: optional(oneOf('working', 'holiday'), 'count only such days; weekends are holidays'),
  slot: optional(oneOf(...SLOTS), 'count only this quarter of the day; morning begins at 06:00'),
  from: optional(date, 'first day that the data covers (default: by its first report)'),
  to: optional(date, 'last day that it covers (default: by its last report)'),
  stable: withDefault(fromZero, '0.02', 'largest change that is stable'),
  substantial: withDefault(fromZero, '0.05', 'largest change that is only substantial'),
  significance: withDefault(
    positiveShare,
    '0.05',
    'most that the adjusted p-value of an alert may be; 1 alerts on size alone',
  ),
  topRules: withDefault(wholeNumber(0, 1000), '10', 'most rule alerts for the last whole period'),
  minLift: withDefault(fromZero, '2', 'least lift of a rule alert'),
  minSupport: withDefault(positiveShare, '0.01', 'least support of a rule alert'),
};

export type KpiOptions = OptionsOf<typeof kpiOptions>;

export function checkKpiOptions(options: KpiOptions): void {
  if (options.stable > options.substantial)
    throw optionError(
      'stable',
      `must not exceed --substantial, ${options.substantial}; found ${options.stable}.`,
    );
  if (options.from && options.to && options.from > options.to)
    throw optionError('from', 'must not be after --to.');
}
