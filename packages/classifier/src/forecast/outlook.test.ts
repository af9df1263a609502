import {
  HOUR_MS,
  inlineExecutor,
  metersBetween,
  MINUTE_MS,
  parseExplicit,
  seededRandom,
} from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { forecast } from './forecast.ts';
import { parseForecastModel } from './model.ts';
import { forecastOptions } from './options.ts';

/** A Monday. */
const START_MS = Date.UTC(2024, 0, 1);
const POLL_MS = 5 * MINUTE_MS;
const CAPACITY = 60;

/** Simulates each minute's riders. `ratesAt` gives a station's pick-ups and returns an hour; vans reset it each night. */
function simulate(ids, hours, ratesAt, stockAt = () => undefined) {
  const random = seededRandom(5);
  return ids.flatMap((id, station) => {
    let bikes = CAPACITY / 2;
    const rows = [];
    for (let minute = 0; minute <= hours * 60; minute++) {
      const [pickUps, returns] = ratesAt(station, minute / 60);
      if (random() < pickUps / 60 && bikes > 0) bikes--;
      if (random() < returns / 60 && bikes < CAPACITY) bikes++;
      bikes = stockAt(station, minute / 60) ?? (minute % 1440 === 180 ? CAPACITY / 2 : bikes);
      if (minute % 5 === 0) rows.push({ id, timeMs: START_MS + minute * MINUTE_MS, bikes });
    }
    return rows;
  });
}

function readingsOf(rows) {
  const stationIds = [...new Set(rows.map(({ id }) => id))].sort();
  const groups = stationIds.map((id) => rows.filter((row) => row.id === id));
  return {
    stationIds,
    starts: Int32Array.from([...groups, []], (_, station) => groups.slice(0, station).flat().length),
    timesMs: Float64Array.from(groups.flat(), ({ timeMs }) => timeMs),
    bikes: Int16Array.from(groups.flat(), ({ bikes }) => bikes),
    docks: Int16Array.from(groups.flat(), ({ bikes, capacity = CAPACITY }) => capacity - bikes),
  };
}

const run = (rows, given = {}, rest = {}) =>
  forecast({ readings: readingsOf(rows), ...rest }, parseExplicit(forecastOptions, given), inlineExecutor);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const IDS = Array.from({ length: 40 }, (_, station) => `s${String(station).padStart(2, '0')}`);
const stations = IDS.map((id, index) => ({ id, name: null, lat: 50, lon: 8 + index ** 1.2 / 1000 }));
/** From 07:00 to 09:00 the even stations lose 7 bikes an hour and gain 1. The odd ones do the opposite. */
const commute = (station, hour) =>
  hour % 24 >= 7 && hour % 24 < 9 ? (station % 2 ? [1, 7] : [7, 1]) : [0.5, 0.5];
/** 08:00 on the second Friday. */
const NOW_HOURS = 11 * 24 + 8;
const NOW_MS = START_MS + NOW_HOURS * HOUR_MS;

describe('the reasons', () => {
  const rows = simulate(IDS, NOW_HOURS, commute, (station, hour) =>
    station === 0 && hour > NOW_HOURS - 3.5
      ? 4
      : station > 0 && station < 5 && hour === NOW_HOURS
        ? 0
        : undefined,
  );
  const outcome = run(rows, {}, { stations });
  const bikesAt = (id, timeMs) => rows.findLast((row) => row.id === id && row.timeMs <= timeMs).bikes;
  const said = async (pattern) => {
    const found = (await outcome).result.forecasts.flatMap((each) =>
      each.because.flatMap((reason) =>
        pattern.test(reason) ? [[each, ...pattern.exec(reason).slice(1)]] : [],
      ),
    );
    expect(found.length).toBeGreaterThan(0);
    return found;
  };

  test('begin with the stock of the newest reading', async () => {
    for (const { station, because } of (await outcome).result.forecasts) {
      const [, count, noun] = /^(no|\d+) (bike|free dock)s?$/.exec(because[0]);
      const bikes = bikesAt(station, NOW_MS);
      expect(Number(count) || 0).toBe(noun === 'bike' ? bikes : CAPACITY - bikes);
    }
  });

  test('expect as many pick-ups as the readings showed in that hour of earlier working days', async () => {
    const found = (await said(/^about (\d+) pick-ups and .* by 09:00$/)).filter(
      ([{ station }]) => IDS.indexOf(station) % 2 === 0,
    );
    const fallsIn = (id, fromMs) =>
      12 *
      mean(
        Array.from({ length: 12 }, (_, poll) =>
          Math.max(0, bikesAt(id, fromMs + poll * POLL_MS) - bikesAt(id, fromMs + (poll + 1) * POLL_MS)),
        ),
      );
    const usual = found.map(([{ station }]) =>
      mean([1, 2, 3, 4, 7, 8, 9, 10].map((days) => fallsIn(station, NOW_MS - days * 24 * HOUR_MS))),
    );
    expect(found.length).toBeGreaterThan(10);
    expect(Math.abs(mean(found.map(([, count]) => Number(count))) / mean(usual) - 1)).toBeLessThan(0.2);
  });

  test('give the true change of the last hour', async () => {
    for (const [{ station }, verb, count] of await said(/^(lost|gained) (\d+) bikes? in the last hour$/))
      expect(bikesAt(station, NOW_MS) - bikesAt(station, NOW_MS - HOUR_MS)).toBe(
        verb === 'lost' ? -count : +count,
      );
  });

  test('say how long a station has stood still, when that is a surprise', async () => {
    expect(await said(/^unchanged for at least (3) hours$/)).toContainEqual([
      expect.objectContaining({ station: 's00' }),
      '3',
    ]);
    for (const [{ station, bikes }, hours] of await said(/^unchanged for at least (an|\d) hour/)) {
      const since = rows.filter(
        ({ id, timeMs }) => id === station && timeMs >= NOW_MS - (+hours || 1) * HOUR_MS,
      );
      expect(new Set(since.map((row) => row.bikes))).toEqual(new Set([bikes]));
    }
  });

  test('count the empty neighbours', async () => {
    for (const [place, count] of await said(/^(\d) of the 5 nearest stations are empty$/)) {
      const nearest = stations
        .toSorted((a, b) => metersBetween(place, a) - metersBetween(place, b))
        .slice(1, 6);
      expect(nearest.filter(({ id }) => bikesAt(id, NOW_MS) === 0)).toHaveLength(+count);
    }
  });

  test('say that the city is busier only when it is, and by about as much', async () => {
    const paces = ({ result }) =>
      new Set(result.forecasts.flatMap(({ because }) => because.filter((reason) => reason.includes('city'))));
    expect(paces(await outcome)).toEqual(new Set());
    const busy = simulate(IDS, NOW_HOURS, (station, hour) =>
      commute(station, hour).map((rate) => rate * (hour > NOW_HOURS - 8 ? 1.8 : 1)),
    );
    const tripsBefore = (days) =>
      busy.reduce((trips, { timeMs, bikes }, row) => {
        const agoMs = NOW_MS - days * 24 * HOUR_MS - timeMs;
        return agoMs >= 0 && agoMs < HOUR_MS ? trips + Math.abs(bikes - busy[row - 1].bikes) : trips;
      }, 0);
    const counted = 100 * (tripsBefore(0) / mean([1, 2, 3, 4, 7, 8, 9, 10].map(tripsBefore)) - 1);
    const [text, ...others] = paces(await run(busy, { method: 'queue' }));
    expect(others).toEqual([]);
    expect(
      Math.abs(/^the city is about (\d+)% busier than usual$/.exec(text)[1] - counted),
    ).toBeLessThanOrEqual(20);
  });

  test('go with the nearest station that is likely to keep a bike', async () => {
    const { forecasts } = (await outcome).result;
    const place = forecasts.find(({ station }) => station === 's02');
    const [nearest] = forecasts
      .filter(({ bikes, probabilities }) => bikes >= 2 && probabilities.empty < 0.25)
      .sort((a, b) => metersBetween(place, a) - metersBetween(place, b));
    expect(place.alternative).toMatchObject({ station: nearest.station, bikes: nearest.bikes });
    expect(place.alternative.meters).toBeCloseTo(Math.abs(nearest.lon - place.lon) * 71_474, -0.5);
  });
});

describe('the outlook', () => {
  const drained = (station, hour) => (hour === NOW_HOURS - 1 && station === 0 ? 5 : undefined);
  const rows = simulate(
    IDS,
    NOW_HOURS - 1,
    (station, hour) => (hour % 24 >= 7 && hour % 24 < 9 ? [7, 0] : [0, 0]),
    drained,
  );
  const first = async (given) =>
    (await run(rows, given)).result.forecasts.find(({ station }) => station === 's00');

  test('says when a station runs out: the fifth pick-up at 7 an hour has a median of 40 minutes', async () => {
    const { at, emptyAt, fullAt, outlook } = await first({ method: 'queue' });
    expect(Math.abs((Date.parse(emptyAt) - Date.parse(at)) / MINUTE_MS - 40)).toBeLessThan(8);
    expect(fullAt).toBeNull();
    expect(outlook.map(({ horizon }) => horizon)).toEqual(['15m', '30m', '1h', '2h', '3h', '6h']);
    expect(outlook[0].expectedBikes).toBeCloseTo(5 - 7 / 4, 0);
    expect([outlook[5].interval[0], outlook[5].expectedBikes]).toEqual([0, expect.closeTo(0, 0)]);
  });

  test('has the horizons that are asked for, and the same values at each', async () => {
    const [usual, asked] = [
      await first({ method: 'queue' }),
      await first({ method: 'queue', horizons: '2h,10m' }),
    ];
    expect(asked.outlook.map(({ horizon }) => horizon)).toEqual(['10m', '2h']);
    expect(asked.outlook[1].expectedBikes).toBeCloseTo(usual.outlook[3].expectedBikes, 1);
    expect(asked.probabilities.empty).toBeCloseTo(usual.probabilities.empty, 4);
  });
});

describe('the rates', () => {
  const rows = simulate(IDS.slice(0, 12), NOW_HOURS, commute);
  const between = (fromHours, toHours) =>
    rows.filter(
      ({ timeMs }) => timeMs >= START_MS + fromHours * HOUR_MS && timeMs <= START_MS + toHours * HOUR_MS,
    );
  const reloaded = ({ model }) => ({ model: parseForecastModel(JSON.parse(JSON.stringify(model)), 'saved') });
  const given = { method: 'queue', testShare: 1 };

  test('go on learning from a saved model as if they had never stopped', async () => {
    const early = await run(between(0, 50.1), given);
    const later = await run(between(45, 150), {}, reloaded(early));
    const last = await run(between(145, NOW_HOURS), {}, reloaded(later));
    expect(last.result.forecasts).toEqual((await run(rows, given)).result.forecasts);
  });

  test.each([0.25, 0.5, 1, 2])(
    'expect about the trips that a busy feed has shown in its first %s hours',
    async (hours) => {
      const noonMs = 12 * HOUR_MS;
      const busy = simulate(IDS, hours, () => [6, 6]).map((row) => ({ ...row, timeMs: row.timeMs + noonMs }));
      const falls = busy.map((row, at) =>
        busy[at - 1]?.id === row.id ? Math.max(0, busy[at - 1].bikes - row.bikes) : 0,
      );
      const shownPerHour = falls.reduce((sum, fall) => sum + fall) / IDS.length / hours;
      const { forecasts } = (await run(busy, { ...given, horizons: ['1h'] })).result;
      const expected = forecasts.map(({ because }) => Number(/(\d+) pick-up/.exec(because[1])?.[1] ?? 0));
      expect(mean(expected) / shownPerHour).toBeGreaterThan(0.6);
      expect(mean(expected) / shownPerHour).toBeLessThan(1.3);
    },
  );

  test('know nothing of what comes after --at', async () => {
    const { result } = await run(rows, { at: '2024-01-05 08:07' });
    const cut = await run(between(0, 104.1), { at: '2024-01-05T09:07+01:00' });
    expect(result).toEqual(cut.result);
    expect(result.forecasts[0]).toMatchObject({ at: '2024-01-05T08:07:00Z', readAt: '2024-01-05T08:05:00Z' });
  });

  test('score every tick with --test-share 1, and each horizon as its own run would', async () => {
    const { result } = await run(rows, { testShare: 1 });
    expect([result.ruleCount, result.samples]).toEqual([0, { train: 0, test: 12 * (NOW_HOURS * 4 + 1 - 4) }]);
    const { scores, samples } = (await run(rows, { testShare: 1, horizon: '3h' })).result;
    expect(result.horizonScores[4]).toMatchObject({
      samples: samples.test,
      model: {
        brier: expect.closeTo(scores.model.brier, 8),
        onsetAveragePrecision: scores.model.onsetAveragePrecision,
      },
    });
  });

  test('pass over snapshots in which every count jumps and comes back', async () => {
    const calm = simulate(IDS, 30, () => [0.5, 0.5]);
    const isStale = ({ timeMs }) => timeMs === START_MS + 29 * HOUR_MS + POLL_MS;
    const { result } = await run(
      calm.map((row, index) => (isStale(row) ? { ...row, bikes: row.bikes - (index % 2 ? 6 : 12) } : row)),
      given,
    );
    expect(result.warnings).toEqual([expect.stringMatching(/jumped at once in 1 quarter of an hour/)]);
    const spread = ({ forecasts }) =>
      mean(forecasts.map(({ outlook }) => outlook[4].interval[1] - outlook[4].interval[0]));
    expect(spread(result) / spread((await run(calm, given)).result)).toBeCloseTo(1, 1);
  });
});

test('rules find what the queue misses, in everyday words, and no two say the same', async () => {
  const random = seededRandom(1);
  const rows = IDS.flatMap((id) => {
    let bikes = 5;
    return Array.from({ length: 1500 }, (_, tick) => {
      bikes = bikes === 3 ? 0 : Math.max(0, Math.min(12, bikes + Math.round(4 * random() - 2)));
      return { id, timeMs: START_MS + tick * 15 * MINUTE_MS, bikes };
    });
  });
  const [{ result }, queue] = [
    await run(rows, { horizon: '15m' }),
    await run(rows, { horizon: '15m', method: 'queue' }),
  ];
  const texts = result.rules.map(({ antecedent }) => antecedent.join(', '));
  expect(result.scores.model.brier).toBeLessThan(0.9 * queue.result.scores.model.brier);
  expect(result.rules).toContainEqual(
    expect.objectContaining({ antecedent: ['3 bikes'], consequent: ['empty'] }),
  );
  expect(new Set(texts).size).toBe(texts.length);
});

describe('car parks', () => {
  /** Each gains 40 cars every half hour from 07:00 to 12:00, and loses them from 15:00 to 20:00. */
  const carsAt = (hour) =>
    100 + 80 * (Math.min(5, Math.max(0, hour - 7)) - Math.min(5, Math.max(0, hour - 15)));
  const rows = IDS.flatMap((id) =>
    Array.from({ length: 2 * NOW_HOURS + 1 }, (_, half) => ({
      id,
      timeMs: START_MS + (half * HOUR_MS) / 2,
      bikes: carsAt((half / 2) % 24),
      capacity: 600,
    })),
  );
  const queue = { method: 'queue', testShare: 0, timezone: 'UTC' };

  test('have changes that would be a van at a bike station, and these are learned', async () => {
    const { result } = await run(rows, queue);
    expect(result.warnings).toEqual([]);
    expect(Math.abs(result.forecasts[0].outlook[2].expectedBikes - carsAt(9))).toBeLessThan(20);
  });

  test('that are read only by day have a forecast that says so', async () => {
    const byDay = rows.filter(
      ({ timeMs }) => (timeMs / HOUR_MS) % 24 >= 9 && (timeMs / HOUR_MS) % 24 <= 16.5,
    );
    const { result } = await run(byDay, queue);
    expect(result.warnings).toEqual([expect.stringMatching(/No day has readings between 17:00 and 09:00/)]);
  });
});
