import type { Condition } from '@portent/core-wasm';
import { counted, formatDuration, MINUTE_MS, percent } from '@portent/domain';
import { LOOKBACK_HOURS } from '../observed.ts';
import { type Feature, FEATURES } from './features.ts';

interface Words {
  /** Names the feature in a rule: "bikes at most 2". */
  subject: string;
  /** The distance between its values, which makes "above 2" into "at least 3". */
  grain: number;
  show?: (value: number) => string;
  /** States one value, in a forecast's reasons. A ratio is told by its parts instead. */
  fact?: (value: number) => string;
}

function bikes(count: number): string {
  return counted(Math.round(Math.abs(count) * 10) / 10, 'bike');
}

function moved(change: number, when: string): string {
  return change === 0 ? `no change ${when}` : `${change < 0 ? 'lost' : 'gained'} ${bikes(change)} ${when}`;
}

function left(count: number, noun: string): string {
  return count === 0 ? `no ${noun}s left` : `${counted(count, noun)}${count <= 3 ? ' left' : ''}`;
}

function usually(share: number, state: string): string {
  return share === 0
    ? `never seen ${state} at this hour`
    : `${state} ${percent(share)} of the time at this hour`;
}

function clock(hour: number): string {
  return `${String(hour).padStart(2, '0')}:00`;
}

const WORDS: Record<Feature, Words> = {
  bikes: { subject: 'bikes', grain: 1, fact: (count) => left(count, 'bike') },
  docks: { subject: 'free docks', grain: 1, fact: (count) => left(count, 'free dock') },
  lastChange: {
    subject: 'change since the last tick',
    grain: 1,
    fact: (change) => moved(change, 'just now'),
  },
  hourChange: {
    subject: 'change in the last hour',
    grain: 1,
    fact: (change) => moved(change, 'in the last hour'),
  },
  movement: {
    subject: 'bikes moved in 2 hours',
    grain: 1,
    fact: (count) => `${count === 0 ? 'no bikes' : bikes(count)} moved in 2 hours`,
  },
  stillMinutes: {
    subject: 'minutes without change',
    grain: 1,
    fact: (minutes) =>
      minutes === 0
        ? 'in use right now'
        : `unchanged for ${formatDuration(minutes * MINUTE_MS)}${minutes >= LOOKBACK_HOURS * 60 ? ' or more' : ''}`,
  },
  hour: { subject: 'hour', grain: 1, fact: (hour) => `between ${clock(hour)} and ${clock(hour + 1)}` },
  weekend: { subject: 'weekend', grain: 1, fact: (weekend) => (weekend ? 'a weekend day' : 'a weekday') },
  neighbourFill: {
    subject: "neighbours' fill",
    grain: 0.01,
    show: percent,
    fact: (fill) =>
      `neighbours ${fill <= 0.15 ? 'nearly empty' : fill >= 0.85 ? 'nearly full' : `${percent(fill)} full`}`,
  },
  neighbourChange: {
    subject: "neighbours' change in the last hour",
    grain: 1,
    fact: (change) =>
      change === 0 ? 'neighbours steady' : `neighbours ${moved(change, 'in the last hour')}`,
  },
  cityMovement: {
    subject: 'bikes moved per station and hour, citywide',
    grain: 0.01,
    fact: (count) => `the city moves ${bikes(count)} per station and hour`,
  },
  change: {
    subject: 'usual change',
    grain: 0.01,
    fact: (change) =>
      Math.abs(change) < 0.25
        ? 'usually level at this hour'
        : `usually ${change < 0 ? 'drains' : 'fills'} at this hour`,
  },
  swing: {
    subject: 'usual movement',
    grain: 0.01,
    fact: (count) =>
      count < 0.25 ? 'usually quiet at this hour' : `usually moves ${bikes(count)} at this hour`,
  },
  drain: {
    subject: 'usual pick-ups',
    grain: 0.01,
    fact: (count) =>
      count < 0.25 ? 'rarely loses bikes at this hour' : `usually loses ${bikes(count)} at this hour`,
  },
  refill: {
    subject: 'usual returns',
    grain: 0.01,
    fact: (count) =>
      count < 0.25 ? 'rarely gains bikes at this hour' : `usually gains ${bikes(count)} at this hour`,
  },
  emptyShare: {
    subject: 'time usually empty',
    grain: 0.01,
    show: percent,
    fact: (share) => usually(share, 'empty'),
  },
  fullShare: {
    subject: 'time usually full',
    grain: 0.01,
    show: percent,
    fact: (share) => usually(share, 'full'),
  },
  bikeCover: { subject: 'bikes per usual pick-up', grain: 0.1 },
  dockCover: { subject: 'free docks per usual return', grain: 0.1 },
};

const PARTS: Partial<Record<Feature, Feature[]>> = {
  bikeCover: ['bikes', 'drain'],
  dockCover: ['docks', 'refill'],
};

/** A rule by one station's own values: "1 bike left, neighbours nearly empty". Adds what it says to `said`. */
export function wordReason(
  conditions: Condition[],
  valueOf: (feature: Feature) => number,
  said: Set<Feature>,
): string {
  return conditions
    .flatMap(({ feature }) => PARTS[FEATURES[feature]] ?? FEATURES[feature])
    .filter((feature) => !said.has(feature) && said.add(feature))
    .map((feature) => WORDS[feature].fact?.(valueOf(feature)))
    .join(', ');
}

/** "bikes at most 2", "hour 7 to 9". */
export function wordCondition({ feature, low, high }: Condition, cuts: number[]): string {
  const { subject, grain, show = String } = WORDS[FEATURES[feature]];
  if (FEATURES[feature] === 'weekend') return low > 0 ? 'weekend' : 'weekday';
  const least = low > 0 ? show(Number((cuts[low - 1] + grain).toFixed(2))) : undefined;
  const most = high < cuts.length ? show(cuts[high]) : undefined;
  if (least === undefined && most === undefined) return `${subject} known`;
  if (least === undefined) return `${subject} at most ${most}`;
  if (most === undefined) return `${subject} at least ${least}`;
  return least === most ? `${subject} exactly ${least}` : `${subject} ${least} to ${most}`;
}
