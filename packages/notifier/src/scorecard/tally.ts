import { type LiveMeasures, median, type PeriodScore, sum } from '@portent/domain';

/** The sums behind a score. Those of several days add up. */
export interface Tally {
  samples: number;
  squaredError: number;
  hits: number;
  /** The samples whose state was the same as when they were forecast. */
  unchanged: number;
  turns: number;
  warned: number;
  falseWarnings: number;
  /** The lead of each warning that came true. */
  leadsMinutes: number[];
}

export function emptyTally(): Tally {
  return {
    samples: 0,
    squaredError: 0,
    hits: 0,
    unchanged: 0,
    turns: 0,
    warned: 0,
    falseWarnings: 0,
    leadsMinutes: [],
  };
}

function ratio(part: number, whole: number): number | null {
  return whole === 0 ? null : part / whole;
}

export function scoreOf(tallies: Tally[]): PeriodScore {
  const total = (name: Exclude<keyof Tally, 'leadsMinutes'>): number =>
    sum(tallies.map((tally) => tally[name]));
  const samples = total('samples');
  const measures = (squaredError: number, hits: number): LiveMeasures => ({
    brier: ratio(squaredError, samples),
    accuracy: ratio(hits, samples),
  });
  const leads = tallies.flatMap(({ leadsMinutes }) => leadsMinutes);
  const warnings = leads.length + total('falseWarnings');
  return {
    samples,
    model: measures(total('squaredError'), total('hits')),
    // A certain forecast that is wrong is off by one for two states.
    persistence: measures(2 * (samples - total('unchanged')), total('unchanged')),
    alerts: {
      turns: total('turns'),
      warned: total('warned'),
      recall: ratio(total('warned'), total('turns')),
      warnings,
      cameTrue: leads.length,
      precision: ratio(leads.length, warnings),
      medianLeadMinutes: leads.length > 0 ? median(leads) : null,
    },
  };
}
