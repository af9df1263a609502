// A rule's conditions in everyday words: "1 bike", "unchanged for at least 3 hours".
import type { Condition } from '@portent/core-wasm';
import { counted, MINUTE_MS, percent, wordSpan } from '@portent/domain';
import type { ModelOptions } from '../options.ts';
import { type Feature, FEATURES } from './features.ts';

/** The values above `above` and up to `upTo`. A side that is open is undefined. */
interface Band {
  above?: number;
  upTo?: number;
}

/** For whole numbers from 0: "no bikes", "1 to 3 bikes", "6 or more bikes". */
function wordCount({ above = -1, upTo }: Band, noun: string): string {
  if (upTo === undefined) return `${above + 1} or more ${noun}s`;
  if (upTo === 0) return `no ${noun}s`;
  if (upTo === above + 1) return counted(upTo, noun);
  return above < 0 ? `at most ${counted(upTo, noun)}` : `${above + 1} to ${upTo} ${noun}s`;
}

/** For measures: "under 2", "2 to 5", "over 5". */
function wordRange({ above, upTo }: Band, show: (value: number) => string = String): string {
  if (upTo === undefined) return `over ${show(above ?? 0)}`;
  return above === undefined ? `under ${show(upTo)}` : `${show(above)} to ${show(upTo)}`;
}

function wordTrips(band: Band, noun: string): string {
  const isOne = (band.above === undefined || band.upTo === undefined) && (band.above ?? band.upTo) === 1;
  return `${wordRange(band)} ${noun}${isOne ? '' : 's'}`;
}

/** "lost 2 or more bikes", "gained no bikes", "lost at most 3 bikes". */
function wordChange({ above = -Infinity, upTo = Infinity }: Band): string {
  const bound = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
  if (upTo < 0) return `lost ${wordCount({ above: -upTo - 1, upTo: bound(-above - 1) }, 'bike')}`;
  if (above >= 0) return `gained ${wordCount({ above, upTo: bound(upTo) }, 'bike')}`;
  if (above === -1 && upTo === 0) return 'neither gained nor lost bikes';
  const limits = [
    above > -Infinity && `lost ${wordCount({ upTo: -above - 1 }, 'bike')}`,
    upTo < Infinity && `gained ${wordCount({ upTo }, 'bike')}`,
  ];
  return limits.filter(Boolean).join(' and ');
}

function wordStillness({ above, upTo }: Band): string {
  const span = (minutes: number): string => wordSpan((minutes + 1) * MINUTE_MS);
  const length = (minutes: number): string => span(minutes).replace(/^hour$/, 'an hour');
  if (above === undefined) return `changed in the last ${span(upTo!)}`;
  return upTo === undefined
    ? `unchanged for at least ${length(above)}`
    : `unchanged for ${length(above)} to ${length(upTo)}`;
}

function wordHours({ above = -1, upTo = 23 }: Band): string {
  const clock = (hour: number): string => `${String(hour + 1).padStart(2, '0')}:00`;
  return `between ${clock(above)} and ${clock(upTo)}`;
}

function wordsFor({ step, horizon }: ModelOptions): Record<Feature, (band: Band) => string> {
  const ahead = `in the next ${wordSpan(horizon.ms)}`;
  return {
    bikes: (band) => wordCount(band, 'bike'),
    docks: (band) => wordCount(band, 'free dock'),
    lastChange: (band) => `${wordChange(band)} in the last ${wordSpan(step.ms)}`,
    hourChange: (band) => `${wordChange(band)} in the last hour`,
    movement: (band) => `${wordCount(band, 'bike')} came or went in the last 2 hours`,
    stillMinutes: wordStillness,
    hour: wordHours,
    weekend: ({ upTo }) => (upTo === 0 ? 'on a working day' : 'at the weekend'),
    neighbourFill: (band) => `nearby stations are ${wordRange(band, percent)} full`,
    neighbourChange: (band) => `nearby stations ${wordChange(band)} in the last hour`,
    pickUps: (band) => `${wordTrips(band, 'pick-up')} expected ${ahead}`,
    returns: (band) => `${wordTrips(band, 'return')} expected ${ahead}`,
    cityPace: (band) => `the city has ${wordRange(band, percent)} of its usual trips`,
    ownPace: (band) => `it has lately had ${wordRange(band, percent)} of its usual trips`,
    missedTrips: (band) => `${wordTrips(band, 'trip')} expected since it last changed`,
  };
}

export function wordCondition(
  { feature, low, high }: Condition,
  cuts: number[],
  options: ModelOptions,
): string {
  const band: Band = { above: cuts[low - 1], upTo: cuts[high] };
  return wordsFor(options)[FEATURES[feature]](band);
}
