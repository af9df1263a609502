// The periods of the data in order, with what all series share: their lengths, their seasons and how much days vary.
import { DAY_MS, weekdayOf } from '@portent/domain';
import { dayKindOf, firstDayOf } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import type { Counted } from '../count-job.ts';
import type { Hole } from '../data-faults/holes.ts';
import type { KpiOptions } from '../options.ts';

/** Its arrays have an entry for each period from the first on. */
export interface Timeline {
  /** The number of the first period. */
  first: number;
  /** The length of each that has data, as `lengthOf` gives it. 0 for one that is not judged. */
  lengths: Float64Array;
  hasHole: boolean[];
  /** The periods after which the season comes round: those of a year, or a week for days. */
  cycle: number;
  /** For each, the earlier ones of the same season, latest first. */
  sameSeason: number[][];
  /** For each, the squared relative spread that the earlier differences between days would give its count. */
  dayNoise: Float64Array;
}

const PERIODS_A_YEAR: Record<KpiOptions['period'], number> = {
  day: 364,
  week: 52.1775,
  month: 12,
  '2months': 6,
  '4months': 3,
  '6months': 2,
  year: 1,
};
const EARLIER_YEARS = 5;
const EARLIER_WEEKS = 8;
const SUNDAY = 6;
/** A period is not judged if a hole takes more than this share of it. */
const MOST_MISSING = 0.5;
/** One day counts as differing from the same day a week before by at most this many times the mean. */
const LARGEST_DAY_CHANGE = 2;

/** How many periods back the same one of last year lies. For days it is the same weekday. */
export function periodsInYear({ period }: KpiOptions): number {
  return Math.round(PERIODS_A_YEAR[period]);
}

function countedDays(period: number, { options, holidays }: KpiContext): number[] {
  const first = firstDayOf(options.period, period);
  return Array.from(
    { length: firstDayOf(options.period, period + 1) - first },
    (_, day) => first + day,
  ).filter((day) => !options.dayKind || dayKindOf(day, holidays) === options.dayKind);
}

/** The days that count in a period, so that a short February is no fall. Whole years count as equally long. */
export function lengthOf(period: number, context: KpiContext): number {
  return context.options.period === 'year' && !context.options.dayKind
    ? 1
    : countedDays(period, context).length;
}

/** A holiday is like the Sundays before it, and says nothing of its own weekday. */
function sameWeekdays(index: number, first: number, holidays: Set<number>): number[] {
  const weekday = weekdayOf((first + index) * DAY_MS);
  const isHoliday = holidays.has(first + index);
  const latest = index - (isHoliday && weekday !== SUNDAY ? weekday + 1 : 7);
  return Array.from({ length: EARLIER_WEEKS }, (_, back) => latest - 7 * back).filter(
    (earlier) => earlier >= 0 && (isHoliday || !holidays.has(first + earlier)),
  );
}

function sameSeasonOf(index: number, { options, coverage, holidays }: KpiContext): number[] {
  if (options.period === 'day') return sameWeekdays(index, coverage.first, holidays);
  if (options.period === 'year') return [];
  return Array.from(
    { length: EARLIER_YEARS },
    (_, back) => index - Math.round((back + 1) * PERIODS_A_YEAR[options.period]),
  ).filter((earlier) => earlier >= 0);
}

/** Measures how much more the city's days differ from those a week before than independent reports would. */
function dayNoiseOf(
  size: number,
  { days }: Counted,
  context: KpiContext,
  isMissing: (day: number) => boolean,
): Float64Array {
  const { coverage, timeGrain } = context;
  const noise = new Float64Array(size);
  if (timeGrain === 'month') return noise;
  let pairs = 0;
  let reports = 0;
  let squares = 0;
  for (let index = 0; index < size; index++) {
    const own = countedDays(coverage.first + index, context);
    const mean = reports / pairs;
    if (reports > 0 && own.length > 0)
      noise[index] = Math.max(0, squares / pairs / 2 - mean) / mean ** 2 / own.length;
    for (const day of own) {
      if (day - 7 <= coverage.firstDay || day > coverage.lastDay || isMissing(day) || isMissing(day - 7))
        continue;
      const count = days.get(day)?.[0] ?? 0;
      const before = days.get(day - 7)?.[0] ?? 0;
      pairs++;
      reports += (count + before) / 2;
      squares += Math.min(Math.abs(count - before), (LARGEST_DAY_CHANGE * reports) / pairs) ** 2;
    }
  }
  return noise;
}

export function timelineOf(tally: Counted, holes: Hole[], context: KpiContext): Timeline {
  const { coverage, options } = context;
  const { first } = coverage;
  const indexes = [...Array(Math.max(0, coverage.last - first + 1)).keys()];
  const isMissing = (day: number): boolean =>
    holes.some(({ firstDay, lastDay }) => day >= firstDay && day <= lastDay);
  const missingShares = indexes.map((index) => {
    const days = countedDays(first + index, context);
    return days.filter(isMissing).length / Math.max(1, days.length);
  });
  return {
    first,
    lengths: Float64Array.from(missingShares, (missing, index) =>
      coverage.isWhole(first + index) && missing <= MOST_MISSING
        ? (1 - missing) * lengthOf(first + index, context)
        : 0,
    ),
    hasHole: missingShares.map((missing) => missing > 0),
    cycle: options.period === 'day' ? 7 : periodsInYear(options),
    sameSeason: indexes.map((index) => sameSeasonOf(index, context)),
    dayNoise: dayNoiseOf(indexes.length, tally, context, isMissing),
  };
}
