import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  distance,
  duration,
  leastCount,
  parseOptions,
  sampleIndexes,
  seededRandom,
  TimeZone,
  timezoneOption,
  toggle,
  weekdayOf,
  wholeNumber,
  withDefault,
} from './index.ts';

describe('leastCount', () => {
  test('0.28 of 25 is 7, though the product rounds above it', () => {
    expect(0.28 * 25).toBeGreaterThan(7);
    expect(leastCount(0.28, 25)).toBe(7);
  });

  test('agrees with integer arithmetic', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 10_000 }), fc.integer({ min: 1, max: 1e7 }), (parts, total) => {
        expect(leastCount(parts / 10_000, total)).toBe(
          Number((BigInt(parts) * BigInt(total) + 9999n) / 10_000n),
        );
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('TimeZone', () => {
  const wall = (text) => Date.parse(`${text}Z`);

  test('08:00 in New York in July is 12:00Z', () => {
    const zone = new TimeZone('America/New_York');
    expect(zone.instantsAt(wall('2025-07-01T08:00'))).toEqual([wall('2025-07-01T12:00')]);
    expect(zone.wallMs(wall('2025-07-01T12:00'))).toBe(wall('2025-07-01T08:00'));
  });

  test('a repeated hour has two instants and a skipped one has none', () => {
    const zone = new TimeZone('Europe/Oslo');
    expect(zone.instantsAt(wall('2022-10-30T02:30'))).toEqual([
      wall('2022-10-30T00:30'),
      wall('2022-10-30T01:30'),
    ]);
    expect(zone.instantsAt(wall('2022-03-27T02:30'))).toEqual([]);
  });

  test.each(['Asia/Kathmandu', 'Australia/Lord_Howe', 'America/St_Johns'])(
    'agrees with Intl in %s',
    (timeZone) => {
      const zone = new TimeZone(timeZone);
      const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
      for (let ms = wall('2023-01-01T00:00'); ms < wall('2024-01-01T00:00'); ms += 173 * 60_000) {
        expect(zone.wallMs(ms)).toBe(wall(format.format(ms).replace(' ', 'T')));
      }
    },
  );

  test('weeks begin on Monday, before 1970 too', () => {
    expect([weekdayOf(wall('2025-06-02T00:00')), weekdayOf(wall('1969-07-20T20:17'))]).toEqual([0, 6]);
  });
});

describe('options', () => {
  const schema = {
    maxGap: withDefault(duration, '1h', ''),
    radius: withDefault(distance, '1.1km', ''),
    voters: withDefault(wholeNumber(1, 9), '1', ''),
    strict: toggle(''),
    timezone: timezoneOption,
  };

  test('text becomes values, and values pass unchanged', () => {
    const parsed = parseOptions(schema, { maxGap: '1.5m', voters: '3' });
    expect(parsed).toEqual({
      maxGap: { ms: 90_000 },
      radius: { meters: 1100 },
      voters: 3,
      strict: false,
      timezone: 'UTC',
    });
    expect(parseOptions(schema, parsed)).toEqual(parsed);
  });

  test.each([
    [{ maxGap: '15' }, /--max-gap must be a positive duration with its unit.*found "15"/],
    [{ voters: '' }, /--voters must be a whole number from 1 to 9/],
    [{ timezone: 'Mars/Olympus' }, /--timezone must be an IANA time zone/],
  ])('refuses %o', (given, message) => {
    expect(() => parseOptions(schema, given)).toThrow(message);
  });
});

test('a sample takes each index about equally often', () => {
  const random = seededRandom(3);
  const counts = new Array(10).fill(0);
  for (let draw = 0; draw < 10_000; draw++) for (const index of sampleIndexes(10, 3, random)) counts[index]++;
  for (const count of counts) expect(Math.abs(count - 3000)).toBeLessThan(200);
});
