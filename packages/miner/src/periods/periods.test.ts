import { dataRefOf, inlineRunner, runAnalysis, seededRandom, sum } from '@portent/domain';
import { expect, test } from 'vitest';
import { periodsAnalysis } from './analysis.ts';
import { falseAlarm, powerAt } from './lomb-scargle.ts';

const DAYS = 140;
const range = (length) => [...Array(length).keys()];

/** Events on each day from Monday 1 January 2024, at 22:00 in Bogotá, when it is the next day in UTC. */
async function periodsOf(dailyCounts) {
  const timesMs = Float64Array.from(
    dailyCounts.flatMap((count, day) => Array(count).fill(Date.UTC(2024, 0, 2 + day, 3))),
  );
  const part = { timesMs, types: new Int32Array(timesMs.length) };
  const events = {
    source: 'events',
    types: ['theft'],
    hasTimes: true,
    parts: [dataRefOf(part)],
    partRows: [timesMs.length],
  };
  return (await runAnalysis(periodsAnalysis, { events }, { timezone: 'America/Bogota' }, inlineRunner))
    .periods;
}

/** The centred 14-day mean spans 15 days, of which the first and last count half. */
function detrended(counts) {
  return counts.map((count, day) => {
    const weights = counts.map((_, other) => Math.max(0, Math.min(1, 7.5 - Math.abs(other - day))));
    return count - dot(weights, counts) / sum(weights);
  });
}

const dot = (a, b) => sum(a.map((value, at) => value * b[at]));

function without(values, direction) {
  const slope = dot(values, direction) / dot(direction, direction);
  return values.map((value, at) => value - slope * direction[at]);
}

/** The squared error of least squares with a constant alone, and with a sinusoid too, by Gram-Schmidt. */
function squaredErrors(values, periodDays) {
  const ones = values.map(() => 1);
  const wave = (shape) =>
    without(
      values.map((_, day) => shape((2 * Math.PI * day) / periodDays)),
      ones,
    );
  const cosine = wave(Math.cos);
  const centred = without(values, ones);
  const residuals = without(without(centred, cosine), without(wave(Math.sin), cosine));
  return { constant: dot(centred, centred), sinusoid: dot(residuals, residuals) };
}

const random = seededRandom(1);
/** A weekly wave that peaks on Fridays, on a steep rise, with noise. */
const WEEKLY = range(DAYS).map((day) =>
  Math.round(10 + day / 2 + 6 * Math.cos((2 * Math.PI * (day - 4)) / 7) + 6 * random()),
);

test('a weekly wave on a trend gives one peak, with the power and BIC gain of a least-squares fit', async () => {
  const [{ peaks }] = (await periodsOf(WEEKLY)).series;
  expect(peaks).toMatchObject([
    { periodDays: expect.closeTo(7, 1), description: 'weekly; highest on Fridays' },
  ]);
  const { constant, sinusoid } = squaredErrors(detrended(WEEKLY), peaks[0].periodDays);
  expect(peaks[0].power).toBeCloseTo(1 - sinusoid / constant, 8);
  // The sinusoid adds three parameters: amplitude, phase and frequency.
  expect(peaks[0].bicGain).toBeCloseTo(DAYS * Math.log(constant / sinusoid) - 3 * Math.log(DAYS), 6);
});

test('the periodogram runs from 50 days down to two bins, below which there are only aliases', async () => {
  const [{ periodsDays }] = (await periodsOf(WEEKLY)).series;
  expect(Math.max(...periodsDays)).toBeCloseTo(50, 6);
  expect(Math.min(...periodsDays)).toBeGreaterThan(2);
  expect(Math.min(...periodsDays)).toBeLessThan(2.05);
});

test('ten days without any event are a gap in the data, not counts of zero', async () => {
  const { gapBins, series } = await periodsOf(WEEKLY.toSpliced(60, 10, ...Array(10).fill(0)));
  expect(gapBins).toBe(10);
  expect(series[0].peaks).toMatchObject([{ periodDays: expect.closeTo(7, 1) }]);
});

test('pure noise reaches a false-alarm probability of 0.1 in about a tenth of its series', () => {
  const noise = seededRandom(2);
  const alarms = range(1000).filter(() => {
    const values = Float64Array.from(range(60), () => sum(range(12).map(() => noise())));
    const highest = Math.max(...range(149).map((step) => powerAt(values, (step + 1) / 300)));
    return falseAlarm(highest, values) <= 0.1;
  });
  // 100 are expected, with a standard deviation of 9.5.
  expect(alarms.length).toBeGreaterThan(70);
  expect(alarms.length).toBeLessThan(130);
});
