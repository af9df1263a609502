import { DAY_MS, HOUR_MS, MINUTE_MS, parseExplicit, seededRandom, sum } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { availability } from './availability.ts';
import { availabilityOptions } from './options.ts';
import { availabilityViews } from './view.ts';

/** A Monday. */
const START_MS = Date.UTC(2024, 0, 1);

/** `byStation` has each station's rows as [minute, bikes, docks]. */
function run(byStation, given = {}, stations = [], startMs = START_MS) {
  const stationIds = Object.keys(byStation).sort();
  const groups = stationIds.map((id) => byStation[id]);
  const rows = groups.flat();
  const readings = {
    stationIds,
    starts: Int32Array.from([...groups, []], (_, at) => sum(groups.slice(0, at).map(({ length }) => length))),
    timesMs: Float64Array.from(rows, ([minute]) => startMs + minute * MINUTE_MS),
    bikes: Int16Array.from(rows, (row) => row[1]),
    docks: Int16Array.from(rows, (row) => row[2]),
  };
  return availability({ readings, stations }, parseExplicit(availabilityOptions, given));
}

const stationOf = (result, id) => result.stations.find(({ station }) => station === id);
const hourly = (hours, bikes, docks) => Array.from({ length: hours + 1 }, (_, at) => [60 * at, bikes, docks]);

describe('time empty and full', () => {
  // Empty for 10 minutes, normal for 40, full for 20 across 01:00, and empty for 30.
  // prettier-ignore
  const a = [[0, 0, 9], [1, 0, 9], [2, 0, 9], [10, 1, 8], [50, 9, 0], [70, 0, 9], [100, 4, 5]];

  test('is weighed by time, not by readings', async () => {
    const result = await run({ a });
    expect(result).toMatchObject({ emptyShare: 0.4, fullShare: 0.2, knownShare: 1, gaps: [] });
    expect(result.stations[0]).toMatchObject({ outages: 3, meanOutage: 1200, longestOutage: 1800 });
    expect(result.byHour).toMatchObject([
      { hour: 0, emptyShare: 10 / 60, fullShare: 10 / 60 },
      { hour: 1, emptyShare: 30 / 40, fullShare: 10 / 40 },
    ]);
  });

  test('follows the threshold', async () => {
    expect(await run({ a }, { threshold: 1 })).toMatchObject({ emptyShare: 0.8, longestOutage: 3000 });
  });

  test('is never full at a virtual station', async () => {
    const virtual = { id: 'a', name: null, lat: null, lon: null, isVirtual: true };
    expect(await run({ a }, {}, [virtual])).toMatchObject({ emptyShare: 0.4, fullShare: 0, lostReturns: 0 });
  });

  test('leaves out time that is unknown or out of service, which also ends an outage', async () => {
    // prettier-ignore
    const rows = [[0, 0, 9], [180, 0, 9], [200, -1, 0], [220, 0, 0], [240, 5, 4], [260, 5, 4]];
    const result = await run({ a: rows, closed: [[0, -1, 0]] });
    expect(result).toMatchObject({ emptyShare: 0.8, knownShare: 100 / 520, outages: 2, longestOutage: 3600 });
    expect(result.gaps).toEqual([
      { from: '2024-01-01T00:00:00Z', to: '2024-01-01T03:00:00Z', seconds: 10_800 },
    ]);
    expect(stationOf(result, 'closed')).toMatchObject({ emptyShare: null, lostTrips: 0, stuck: false });
    expect(await run({ a: rows }, { maxGap: '3h' })).toMatchObject({
      outages: 1,
      longestOutage: 12_000,
      gaps: [],
    });
  });

  test('counts only --hours, in which an outage that spans the night is one', async () => {
    const result = await run({ a: hourly(48, 0, 9) }, { hours: '06:30-23' });
    expect(result).toMatchObject({ knownHours: 33, knownShare: 1, outages: 1, longestOutage: 33 * 3600 });
    const night = await run({ a: hourly(48, 0, 9) }, { hours: '23-02' });
    expect(night.byHour.map(({ hour }) => hour)).toEqual([0, 1, 23]);
  });

  test('is by local hour and weekday when the clocks go back', async () => {
    const saturday = Date.UTC(2023, 9, 28, 21);
    const result = await run({ a: hourly(6, 0, 9) }, { timezone: 'Europe/Oslo' }, [], saturday);
    const hours = Object.fromEntries(result.byHour.map(({ hour, knownHours }) => [hour, knownHours]));
    expect(hours).toEqual({ 23: 1, 0: 1, 1: 1, 2: 2, 3: 1 });
    expect(result.byWeekday).toMatchObject([
      { weekday: 'Saturday', knownHours: 1 },
      { weekday: 'Sunday', knownHours: 5 },
    ]);
  });

  test('is not stretched by a wrong clock', async () => {
    const result = await run({ a, b: a, c: a, d: [...a, [1e6, 0, 9]] });
    expect(result).toMatchObject({ to: '2024-01-01T01:40:00Z', emptyShare: 0.4, gaps: [] });
    expect(result.warnings).toEqual([
      expect.stringMatching(/"d" has .* left out\.$/),
      expect.stringContaining('about 20 minutes apart'),
    ]);
  });

  test('passes over years without readings', async () => {
    const later = a.map(([minute, ...counts]) => [minute + 3650 * 1440, ...counts]);
    expect(await run({ a: [...a, ...later] })).toMatchObject({ emptyShare: 80 / 260, outages: 6 });
  });

  test('comes with a warning where the feed reports no bikes each night', async () => {
    const rows = hourly(72, 5, 4).map(([minute, ...counts], hour) =>
      hour % 24 === 23 || hour % 24 < 5 ? [minute, 0, 9] : [minute, ...counts],
    );
    const advice = expect.stringMatching(/hours 23-05, .* give --hours 05-23\.$/);
    expect((await run({ a: rows })).warnings).toContainEqual(advice);
    expect((await run({ a: rows }, { hours: '05-23' })).warnings.join()).not.toContain('closed');
  });

  test('is refused where there is no time to share', async () => {
    await expect(run({ a: [[0, 1, 1]] })).rejects.toThrow('all of one moment');
    await expect(run({ a }, { hours: '06-23' })).rejects.toThrow('within --hours 06-23');
    expect(() => run({ a }, { hours: '06:10-23' })).toThrow('quarters of an hour');
  });
});

const CAPACITY = 15;
const DAYS = 28;

/** Pick-ups and returns an hour. Even stations drain in the morning and fill in the evening, and odd ones the reverse. */
function ratesAt(station, hour) {
  const size = 0.5 + (station % 5) / 4;
  if (hour < 6) return [0.1 * size, 0.1 * size];
  const isMorning = hour >= 7 && hour < 10;
  if (!isMorning && !(hour >= 16 && hour < 19)) return [size, size];
  return isMorning === (station % 2 === 0) ? [5 * size, size] : [size, 5 * size];
}

/** Simulates each minute's riders at 40 stations, and counts those who are turned away. */
function simulate(pollMinutes, isFrozen = () => false) {
  const random = seededRandom(3);
  const byStation = {};
  const lost = {};
  for (let station = 0; station < 40; station++) {
    const id = `s${station}`;
    byStation[id] = [];
    lost[id] = 0;
    let bikes = 7;
    for (let minute = 0; minute <= DAYS * 1440; minute++) {
      if (minute % pollMinutes === 0) byStation[id].push([minute, bikes, CAPACITY - bikes]);
      if (isFrozen(station, (minute * MINUTE_MS) / DAY_MS)) continue;
      const [pickUps, returns] = ratesAt(station, (minute / 60) % 24);
      const draw = 60 * random();
      const wanted = bikes + (draw < pickUps ? -1 : draw < pickUps + returns ? 1 : 0);
      if (wanted < 0 || wanted > CAPACITY) lost[id]++;
      else bikes = wanted;
    }
  }
  return { byStation, lost };
}

describe('in a simulated city', () => {
  test.each([
    [1, 0.9],
    [5, 0.8],
    [15, 0.65],
  ])('read every %i minutes, the estimate is at least %f of the trips lost', async (pollMinutes, least) => {
    const { byStation, lost } = simulate(pollMinutes);
    const result = await run(byStation);
    const ratio = result.lostTrips / sum(Object.values(lost));
    expect(ratio).toBeGreaterThan(least);
    expect(ratio).toBeLessThan(1.05);
    const worstEight = Object.values(lost)
      .sort((a, b) => b - a)
      .slice(0, 8);
    const named = result.stations.slice(0, 8).map(({ station }) => lost[station]);
    expect(sum(named)).toBeGreaterThan(0.95 * sum(worstEight));
    expect(result.stations.filter(({ stuck }) => stuck)).toEqual([]);
  });

  test('the frozen stations look stuck, and no others', async () => {
    const frozenDays = { 2: [10, 12], 3: [26, 99], 4: [0, 99] };
    const isFrozen = (station, day) => day >= frozenDays[station]?.[0] && day < frozenDays[station][1];
    const result = await run(simulate(5, isFrozen).byStation);
    const stuck = result.stations.filter((station) => station.stuck);
    const ongoing = Object.fromEntries(stuck.map(({ station, stuckSpell }) => [station, stuckSpell.ongoing]));
    expect(ongoing).toEqual({ s2: false, s3: true, s4: true });
    const { from, to } = stationOf(result, 's2').stuckSpell;
    expect(Math.abs(Date.parse(from) - START_MS - 10 * DAY_MS)).toBeLessThan(8 * HOUR_MS);
    expect(Math.abs(Date.parse(to) - START_MS - 12 * DAY_MS)).toBeLessThan(8 * HOUR_MS);

    const views = availabilityViews(result);
    const lines = [...views.table()];
    expect(lines.length).toBeLessThanOrEqual(24);
    expect(lines.join('\n')).toMatch(/An estimated [\d,]+ trips[^]*3 stations looked stuck/);
    expect(lines.join('\n')).toMatch(/^s(4|14|24|34) .* (bikes 0[78]-1[01]|docks 1[67]-(19|20))/m);
    expect([...views.csv()]).toHaveLength(41);
  });
});
