// Tests for a yearly season: a harmonic regression of the months' log rates, with a trend and AR(1) errors.
import { sum } from '@portent/domain';
import type { Calendar } from './calendar.ts';
import { MIN_DAYS_OF_MONTH, MONTHS } from './profiles.ts';
import type { Season } from './result.ts';

const YEAR_DAYS = 365.25;
/** A season must have been seen twice. */
export const MIN_SEASON_DAYS = 730;
const MIN_MONTHS = 24;
/** One event a month is added to each rate, so that an empty month has a logarithm. */
const ADDED_RATE = 12 / YEAR_DAYS;
/** The trend is a polynomial with one degree for this many months, and at least two. */
const MONTHS_PER_DEGREE = 36;
const MAX_DEGREE = 6;
/** The numbers of harmonics tried: a sine, a lopsided wave, and a season as short as a month. */
const HARMONICS = [1, 2, 5];
/** The highest month must be this many times the lowest. The weekdays that a month happens to have make less. */
const MIN_RATIO = 1.1;

function dot(a: number[], b: number[]): number {
  return sum(a.map((value, at) => value * b[at]));
}

function withoutBasis(values: number[], basis: number[][]): number[] {
  return basis.reduce((rest, unit) => {
    const length = dot(rest, unit);
    return rest.map((value, at) => value - length * unit[at]);
  }, values);
}

/** The residuals of least squares, by Gram-Schmidt. A column that the others explain is passed over. */
function residuals(values: number[], columns: number[][]): number[] {
  const basis: number[][] = [];
  for (const column of columns) {
    const rest = withoutBasis(column, basis);
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-9) basis.push(rest.map((value) => value / length));
  }
  return withoutBasis(values, basis);
}

/** The F test of `2 * pairs` added terms that explain this share of the variance (Abramowitz and Stegun, 26.6.4). */
export function fTestP(explained: number, pairs: number, residualDegrees: number): number {
  let series = 0;
  let term = 1;
  for (let pair = 0; pair < pairs; pair++) {
    series += term;
    term *= (explained * (residualDegrees / 2 + pair)) / (pair + 1);
  }
  return (1 - explained) ** (residualDegrees / 2) * series;
}

/**
 * Gives the transform that makes AR(1) errors independent, also across missing months. The correlation is that of the
 * residuals without a season, so that a step or a slow swell is not taken for one, plus the bias that fitting gives it.
 */
function whitenerFor(months: number[], rest: number[], trendTerms: number): (values: number[]) => number[] {
  const lagged = sum(rest.map((value, at) => (at > 0 ? value * rest[at - 1] : 0))) / dot(rest, rest);
  const bias = (trendTerms * (1 + lagged) + 2 * lagged) / months.length;
  const correlation = Math.min(0.99, Math.max(0, lagged + bias));
  return (values) =>
    values.map((value, at) => {
      if (at === 0) return value;
      const kept = correlation ** (months[at] - months[at - 1]);
      return (value - kept * values[at - 1]) / Math.sqrt(1 - kept ** 2);
    });
}

/** The trend of the log rates, up to a constant, when it is fitted together with a level for each month of the year. */
function trendBesideSeason(logRates: number[], trend: number[][], indicators: number[][]): number[] {
  // The trend's terms are taken out one by one, each with its slope within the months of the year.
  let levels = logRates;
  let terms = trend.slice(1);
  while (terms.length > 0) {
    const [term, ...others] = terms;
    const direction = residuals(term, indicators);
    const without = (values: number[]): number[] => {
      const slope = dot(values, direction) / dot(direction, direction);
      return values.map((value, at) => value - slope * term[at]);
    };
    levels = without(levels);
    terms = others.map(without);
  }
  return logRates.map((logRate, at) => logRate - levels[at]);
}

/** The events of each month of the year over its exposure, scaled to a mean of 1. A month without data has 0. */
function monthFactors(counts: number[], exposures: number[], indicators: number[][]): number[] {
  const ratios = indicators.map((each) => dot(each, counts) / dot(each, exposures));
  const known = ratios.filter((ratio) => !Number.isNaN(ratio));
  return ratios.map((ratio) => (ratio * known.length) / sum(known) || 0);
}

/** `counts` has the events of each month of the calendar. Null unless there is a season beyond chance. */
export function findSeason(counts: number[], calendar: Calendar, maxFalseAlarm: number): Season | null {
  const days = calendar.coverage.months;
  const months = [...days.keys()].filter((month) => days[month] >= MIN_DAYS_OF_MONTH);
  const n = months.length;
  if (sum(days) < MIN_SEASON_DAYS || n < MIN_MONTHS) return null;
  const logRates = months.map((month) => Math.log(counts[month] / days[month] + ADDED_RATE));
  const degree = Math.min(MAX_DEGREE, Math.max(2, Math.floor(n / MONTHS_PER_DEGREE)));
  const positions = months.map((month) => (2 * (month - months[0])) / (months[n - 1] - months[0]) - 1);
  const trend = Array.from({ length: degree + 1 }, (_, power) => positions.map((at) => at ** power));
  const rest = residuals(logRates, trend);
  if (dot(rest, rest) < 1e-12) return null;

  const whiten = whitenerFor(months, rest, trend.length);
  const errorWith = (columns: number[][]): number => {
    const errors = residuals(whiten(logRates), columns.map(whiten));
    return dot(errors, errors);
  };
  const [best] = HARMONICS.map((harmonics) => {
    const waves = Array.from({ length: harmonics }, (_, at) =>
      [Math.cos, Math.sin].map((wave) => months.map((month) => wave((Math.PI * (at + 1) * month) / 6))),
    ).flat();
    const power = Math.max(0, 1 - errorWith([...trend, ...waves]) / errorWith(trend));
    return {
      power,
      falseAlarm: HARMONICS.length * fTestP(power, harmonics, n - trend.length - waves.length - 1),
      bicGain: -n * Math.log(Math.max(1 - power, Number.EPSILON)) - waves.length * Math.log(n),
    };
  }).sort((a, b) => a.falseAlarm - b.falseAlarm);
  if (best.falseAlarm > maxFalseAlarm) return null;

  const monthsOfYear = months.map((month) => (calendar.firstMonth + month) % 12);
  const indicators = MONTHS.map((_, month) => monthsOfYear.map((other) => Number(other === month)));
  const curve = trendBesideSeason(logRates, trend, indicators);
  const exposures = months.map((month, at) => days[month] * Math.exp(curve[at]));
  const knownCounts = months.map((month) => counts[month]);
  const factors = monthFactors(knownCounts, exposures, indicators);
  const highest = Math.max(...factors);
  const lowest = Math.min(...factors);
  if (highest < MIN_RATIO * lowest) return null;
  const nameOf = (factor: number): string => MONTHS[factors.indexOf(factor)];
  const description = `yearly; highest in ${nameOf(highest)}, lowest in ${nameOf(lowest)}`;
  return { peak: { periodDays: YEAR_DAYS, ...best, description }, factors };
}
