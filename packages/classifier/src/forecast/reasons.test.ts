import { HOUR_MS, metersBetween } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import {
  CAPACITY,
  commute,
  IDS,
  mean,
  NOW_HOURS,
  NOW_MS,
  POLL_MS,
  run,
  simulate,
  stations,
} from './test-riders.ts';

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
