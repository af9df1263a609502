import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EMPTY_SCORECARD, summaryOf, withTick } from './scorecard.ts';

const thresholds = { onsetAt: 0.5, onsetResolveAt: 0.25, criticalAt: 0.9 };
const STATES = ['normal', 'empty', 'full'];
const timeOf = (tick) => new Date(Date.parse('2025-06-02T21:00:00Z') + tick * 900_000).toISOString();

/** Each station is `[now, chance of being empty in an hour, chance of turning empty]`, or null if it is unknown. */
function tickOf(stations, tick) {
  const known = stations.flatMap((entry, station) => (entry ? [[String(station), ...entry]] : []));
  return {
    feed: 'city',
    at: timeOf(tick),
    timezone: 'Europe/Oslo',
    forecasts: known.map(([station, now, empty]) => ({
      station,
      at: timeOf(tick),
      validAt: timeOf(tick + 4),
      now,
      probabilities: { normal: 1 - empty, empty, full: 0 },
      because: [],
    })),
    onsets: known.map(([station, , , chance = 0]) => ({ station, state: 'empty', chance, bikesToMove: 1 })),
  };
}

const cardOf = (timeline) =>
  timeline.reduce(
    (card, stations, tick) => JSON.parse(JSON.stringify(withTick(card, tickOf(stations, tick), thresholds))),
    EMPTY_SCORECARD,
  );

test('the Brier scores are those of the definition, over the stations known at both ends', () => {
  const station = fc.option(fc.tuple(fc.constantFrom(...STATES), fc.constantFrom(0, 0.2, 0.6, 1)));
  fc.assert(
    fc.property(fc.array(fc.tuple(station, station), { minLength: 12, maxLength: 30 }), (timeline) => {
      const pairs = timeline
        .slice(4)
        .flatMap((later, tick) => later.map((outcome, index) => [timeline[tick][index], outcome]))
        .filter(([made, outcome]) => made && outcome);
      fc.pre(pairs.length > 0);
      const brier = (chancesOf) =>
        pairs
          .flatMap(([made, [actual]]) =>
            chancesOf(made).map((chance, at) => (chance - Number(STATES[at] === actual)) ** 2),
          )
          .reduce((a, b) => a + b) / pairs.length;
      expect(summaryOf(cardOf(timeline))).toMatchObject({
        horizon: '1h',
        samples: pairs.length,
        model: {
          brier: expect.closeTo(
            brier(([, empty]) => [1 - empty, empty, 0]),
            9,
          ),
        },
        persistence: {
          brier: expect.closeTo(
            brier(([now]) => STATES.map((state) => Number(state === now))),
            9,
          ),
        },
      });
    }),
  );
});

test('a warning comes true within two hours, and a turn is warned of only while the alert fires', () => {
  const fine = (chance) => ['normal', 0, chance];
  const empty = ['empty', 1];
  const stations = [
    // Warned 45 minutes ahead.
    [fine(0.6), fine(0.3), fine(0.7), empty],
    // Warned, but the alert had resolved: the warning came true, and yet the turn found no alert.
    [fine(0.6), fine(0.1), fine(0.4), fine(0.4), fine(0.4), empty],
    // Warned more than two hours ahead.
    [...Array(9).fill(fine(0.6)), empty],
    // Never warned.
    [fine(0.4), empty],
    // Its warning still has time.
    [...Array(8).fill(fine(0)), fine(0.6)],
  ];
  const timeline = Array.from({ length: 10 }, (_, tick) => stations.map((own) => own[tick] ?? own.at(-1)));
  expect(summaryOf(cardOf(timeline)).alerts).toEqual({
    turns: 4,
    warned: 2,
    recall: 0.5,
    warnings: 3,
    cameTrue: 2,
    precision: 2 / 3,
    medianLeadMinutes: 60,
  });
});

test('days are local, only the last 28 count, and a repeated tick counts once', () => {
  const card = cardOf(Array(8).fill([['normal', 0]]));
  expect(summaryOf(card).days.map(({ date, samples }) => [date, samples])).toEqual([
    ['2025-06-02', 0],
    ['2025-06-03', 4],
  ]);
  expect(withTick(card, tickOf([['normal', 0]], 7), thresholds)).toBe(card);
  expect(summaryOf(withTick(card, tickOf([['normal', 0]], 7 + 28 * 96), thresholds)).samples).toBe(0);
});
