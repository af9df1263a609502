export interface Peak {
  periodDays: number;
  power: number;
  falseAlarm: number;
  bicGain: number;
  /** Such as "weekly; highest on Fridays". */
  description: string;
}

/** What the periodogram says of one type. */
export interface Rhythms {
  type: string;
  events: number;
  /** Strongest first. In a result, the peak of a yearly season follows them. */
  peaks: Peak[];
  /** The periodogram, thinned for drawing. */
  periodsDays: number[];
  powers: number[];
}

/** Each is empty if the grain or the span of the times does not allow it. */
export interface Profiles {
  /** Events a day, from Monday. */
  byWeekday: number[];
  /** Events an hour, from midnight. */
  byHour: number[];
  /** Events a day, from January. */
  byMonth: number[];
}

export interface Season {
  peak: Peak;
  /** Each month's rate against the mean month's, apart from the trend, from January. 0 for a month without data. */
  factors: number[];
}

export interface CalendarSeries extends Profiles {
  events: number;
  /** For each step of the timeline. */
  counts: number[];
  season: Season | null;
}

export type PeriodSeries = Rhythms & CalendarSeries;

/** The steps in which every series is given. */
export interface Timeline {
  step: 'hour' | 'day' | 'week' | 'month';
  /** The local date, or date and time, at which each step begins. The first begins with the data. */
  starts: string[];
  /** How many days of each step the data covers. 0 in a gap. */
  days: number[];
}

export interface PeriodsResult {
  bins: number;
  /** Bins in stretches without any data, which are left out. */
  gapBins: number;
  timezone: string;
  timeline: Timeline;
  /** All types together. */
  total: CalendarSeries;
  series: PeriodSeries[];
  warnings: string[];
}
