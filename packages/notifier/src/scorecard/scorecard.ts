// Scores each live forecast and each onset warning when its time comes, against the states at later ticks.
import {
  DAY_MS,
  formatDuration,
  formatInstant,
  HOUR_MS,
  indexOfLargest,
  type LiveOutlook,
  type LiveScore,
  MINUTE_MS,
  type State,
  STATES,
  type StationForecast,
  sum,
  TimeZone,
} from '@portent/domain';
import { onsetKey, type OnsetThresholds, onsetUpdates } from '../alerts/onset-conditions.ts';
import { emptyTally, scoreOf, type Tally } from './tally.ts';

/** A forecast that waits for its time: that time, the state when it was made, and the chance of each state. */
type Waiting = [validMs: number, then: State, ...probabilities: number[]];

/** A warning that has neither come true nor run out of time. */
interface Warning {
  station: string;
  state: State;
  startMs: number;
}

/** It is stored as JSON with these keys. */
export interface Scorecard {
  /** The last tick that it has taken in. */
  atMs: number;
  horizonMs: number | null;
  /** The stations that were fine at that tick. */
  normal: string[];
  /** The keys of the onset conditions that held then. */
  firing: string[];
  waiting: [station: string, forecasts: Waiting[]][];
  warnings: Warning[];
  /** By local date, oldest first. */
  days: [date: string, tally: Tally][];
}

/** All of a feed's forecasts at one tick. */
export type Tick = Pick<LiveOutlook, 'feed' | 'at' | 'forecasts' | 'onsets'> & { timezone: string | null };

export const EMPTY_SCORECARD: Scorecard = {
  atMs: 0,
  horizonMs: null,
  normal: [],
  firing: [],
  waiting: [],
  warnings: [],
  days: [],
};

/** A warning comes true if its station turns within this time. */
const WARNING_MS = 2 * HOUR_MS;
/** After a longer gap between two ticks, nobody knows when a station turned. */
const LONGEST_GAP_MS = HOUR_MS;
const KEPT_DAYS = 28;

function waitingOf({ validAt, now, probabilities }: StationForecast): Waiting {
  return [Date.parse(validAt), now, ...STATES.map((state) => Number(probabilities[state].toFixed(6)))];
}

/** Scores the forecasts that were made for this tick, and gives those that wait for later ones. */
function scoreForecasts(
  card: Scorecard,
  { forecasts }: Tick,
  atMs: number,
  tally: Tally,
): Scorecard['waiting'] {
  const waiting = new Map(card.waiting);
  for (const forecast of forecasts) {
    const earlier = waiting.get(forecast.station) ?? [];
    for (const [validMs, then, ...probabilities] of earlier) {
      if (validMs !== atMs) continue;
      tally.samples++;
      tally.squaredError += sum(
        STATES.map((state, at) => (probabilities[at] - Number(state === forecast.now)) ** 2),
      );
      tally.hits += Number(STATES[indexOfLargest(probabilities)] === forecast.now);
      tally.unchanged += Number(then === forecast.now);
    }
    waiting.set(forecast.station, [...earlier, waitingOf(forecast)]);
  }
  return [...waiting].flatMap(([station, all]): Scorecard['waiting'] => {
    const later = all.filter(([validMs]) => validMs > atMs);
    return later.length > 0 ? [[station, later]] : [];
  });
}

function countTurns(card: Scorecard, { forecasts }: Tick, atMs: number, tally: Tally): void {
  if (atMs - card.atMs > LONGEST_GAP_MS) return;
  const normal = new Set(card.normal);
  const firing = new Set(card.firing);
  for (const { station, now } of forecasts) {
    if (now === 'normal' || !normal.has(station)) continue;
    tally.turns++;
    tally.warned += Number(firing.has(onsetKey(now, station)));
  }
}

/** Scores the warnings that have come true or have run out of time, and gives the others. */
function scoreWarnings(card: Scorecard, { forecasts }: Tick, atMs: number, tally: Tally): Warning[] {
  const states = new Map(forecasts.map(({ station, now }) => [station, now]));
  const open: Warning[] = [];
  for (const warning of card.warnings) {
    const ageMs = atMs - warning.startMs;
    if (ageMs <= WARNING_MS && states.get(warning.station) === warning.state)
      tally.leadsMinutes.push(ageMs / MINUTE_MS);
    else if (ageMs >= WARNING_MS) tally.falseWarnings++;
    else open.push(warning);
  }
  return open;
}

/** The onset conditions that hold after the tick, by the rule of the alerts, and the warnings that begin with it. */
function warn(
  card: Scorecard,
  tick: Tick,
  atMs: number,
  thresholds: OnsetThresholds,
): { firing: string[]; begun: Warning[] } {
  const firing = new Set(card.firing);
  const begun: Warning[] = [];
  for (const update of onsetUpdates(tick, thresholds, (key) => key)) {
    if (!update.condition) firing.delete(update.key);
    else if (update.id !== null && !firing.has(update.key)) {
      firing.add(update.key);
      begun.push({ station: update.condition.place!, state: update.condition.topic as State, startMs: atMs });
    }
  }
  return { firing: [...firing], begun };
}

/** The scorecard after one more tick, or the same object if the tick is not later than its last. */
export function withTick(card: Scorecard, tick: Tick, thresholds: OnsetThresholds): Scorecard {
  const atMs = Date.parse(tick.at);
  if (atMs <= card.atMs) return card;
  const wallMs = new TimeZone(tick.timezone ?? 'UTC').wallMs(atMs);
  const dateOf = (ms: number): string => formatInstant(ms).slice(0, 10);
  const days = new Map(card.days.filter(([date]) => date > dateOf(wallMs - KEPT_DAYS * DAY_MS)));
  const tally = structuredClone(days.get(dateOf(wallMs)) ?? emptyTally());
  days.set(dateOf(wallMs), tally);

  const waiting = scoreForecasts(card, tick, atMs, tally);
  // The first release raised no onset alerts, so its ticks say nothing of them.
  if (tick.onsets) countTurns(card, tick, atMs, tally);
  const warnings = scoreWarnings(card, tick, atMs, tally);
  const { firing, begun } = warn(card, tick, atMs, thresholds);
  const first = tick.forecasts.at(0);
  return {
    atMs,
    horizonMs: first ? Date.parse(first.validAt) - atMs : card.horizonMs,
    normal: tick.forecasts.filter(({ now }) => now === 'normal').map(({ station }) => station),
    firing,
    waiting,
    warnings: [...warnings, ...begun],
    days: [...days],
  };
}

export function summaryOf({ horizonMs, days }: Scorecard): LiveScore {
  return {
    horizon: horizonMs === null ? null : formatDuration(horizonMs),
    ...scoreOf(days.map(([, tally]) => tally)),
    days: days.map(([date, tally]) => ({ date, ...scoreOf([tally]) })),
  };
}
