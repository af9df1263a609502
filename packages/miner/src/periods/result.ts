export interface Peak {
  periodDays: number;
  power: number;
  falseAlarm: number;
  bicGain: number;
  /** Such as "weekly; highest on Fridays". */
  description: string;
}

export interface PeriodSeries {
  type: string;
  events: number;
  /** Strongest first. */
  peaks: Peak[];
  /** The periodogram, thinned for drawing. */
  periodsDays: number[];
  powers: number[];
}

export interface PeriodsResult {
  bins: number;
  /** Bins in stretches without any data, which are left out. */
  gapBins: number;
  series: PeriodSeries[];
  warnings: string[];
}
