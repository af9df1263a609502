import { dataRefOf, inlineRunner, runAnalysis, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { periodsAnalysis } from '../../packages/miner/src/periods/analysis.ts';
import { hasShared, portentJson, shared } from '../support/portent.ts';
import { DAY } from './tables.ts';

describe('periods', () => {
  async function periodsOf(timesMs) {
    const part = { types: new Int32Array(timesMs.length), timesMs: Float64Array.from(timesMs) };
    return (
      await runAnalysis(
        periodsAnalysis,
        { events: { types: ['all'], hasTimes: true, parts: [dataRefOf(part)] } },
        { falseAlarm: 0.001 },
        inlineRunner,
      )
    ).periods;
  }
  const noise = (seed) => Array.from({ length: 6000 }, seededRandom(seed)).map((share) => 300 * DAY * share);

  test('noise gives no peak, with or without a gap', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const { series, gapBins } = await periodsOf(
        noise(seed).filter((ms) => seed % 2 === 0 || ms < 100 * DAY || ms >= 130 * DAY),
      );
      expect([series[0].peaks, gapBins]).toEqual([[], 30 * (seed % 2)]);
    }
  });

  test('a rush on Fridays is worded as one', async () => {
    const fridays = Array.from({ length: 42 * 25 }, (_, at) => (1.5 + 7 * (at % 42)) * DAY);
    expect(
      (await periodsOf([...noise(1), ...fridays])).series[0].peaks.map(({ description }) => description),
    ).toContain('weekly; highest on Fridays');
  });

  test.skipIf(!hasShared)('Houston has the peaks of the dissertation', async () => {
    const { series } = await portentJson([
      'periods',
      shared('data/reports/houston-crimes.csv.gz'),
      '--type',
      'offense',
      '--timezone',
      'America/Chicago',
    ]);
    expect(
      Object.fromEntries(series.map(({ type, peaks }) => [type, peaks[0]?.periodDays.toFixed(1)])),
    ).toMatchObject({ burglary: '7.0', 'aggravated assault': '7.0', theft: '3.5' });
  });
});
