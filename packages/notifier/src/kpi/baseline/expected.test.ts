import { DAY_MS, seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { AREAS, CATEGORIES, daily, evaluate, times, titlesOf, totalOf } from '../test-reports.ts';

/** Simulated: Poisson counts whose means have a season for each category, and noise of their own and of the city. */
function simulatedCity(seed, months) {
  const random = seededRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const phases = CATEGORIES.map(() => 12 * random());
  const reports = [];
  for (let month = 0; month < months; month++) {
    const startMs = Date.UTC(2020, month);
    const lengthMs = Date.UTC(2020, month + 1) - startMs;
    const weather = 0.1 * normal();
    for (const [index, category] of CATEGORIES.entries()) {
      for (const area of AREAS) {
        const season = 0.6 * Math.sin(((month + phases[index]) * Math.PI) / 6);
        const mean = 12 * (1 + index) * Math.exp(season + weather + 0.25 * normal());
        for (let at = -Math.log(1 - random()); at < mean; at -= Math.log(1 - random()))
          reports.push({ ms: startMs + Math.floor((lengthMs * at) / mean), area, category });
      }
    }
  }
  return reports;
}

describe('the expected count', () => {
  test('of a steady rate is that rate times the days, so February is no fall', async () => {
    const result = await evaluate(daily('2023-01-01', '2023-04-01', () => times(100)));
    expect(['2023-01', '2023-02', '2023-03'].map((period) => totalOf(result, period).expected)).toEqual([
      null,
      2800,
      3100,
    ]);
    expect(result.alerts).toEqual([]);
  });

  test('follows the residents, and a year without a figure is no change', async () => {
    const residents = [
      { area: 'North', year: 2020, population: 1000 },
      { area: 'North', year: 2021, population: 3000 },
    ];
    const reports = daily('2020-01-01', '2023-01-01', (date) =>
      times(date < '2021' ? 1 : 3, { area: 'North' }),
    );
    expect((await evaluate(reports, { period: 'year' }, { population: { residents } })).alerts).toEqual([]);
  });

  test('depends on earlier periods alone', async () => {
    const reports = simulatedCity(1, 40);
    const judged = ({ kpis }) =>
      kpis.filter(({ period }) => period < '2022-07').map(({ expected, interval }) => [expected, interval]);
    const early = reports.filter(({ ms }) => ms < Date.parse('2022-07-01'));
    expect(judged(await evaluate(early))).toEqual(judged(await evaluate(reports)));
  });

  test('of last year is that of the same month', async () => {
    const reports = daily('2022-01-01', '2023-08-01', (date) => times(date.startsWith('2022-07') ? 5 : 1));
    const result = await evaluate(reports, { baseline: 'last-year' });
    expect([totalOf(result, '2022-12').expected, totalOf(result, '2023-07').expected]).toEqual([null, 155]);
    expect(titlesOf(result)).toEqual(["All reports in the city: 80% below last year's rate in 2023-07"]);
  });

  test('by day knows weekends, and takes a holiday for one', async () => {
    const isOff = (date) => new Date(date).getUTCDay() % 6 === 0 || date === '2024-05-01';
    const reports = daily('2024-01-01', '2024-06-01', (date) => times(isOff(date) ? 10 : 150));
    const lately = ({ alerts }) => alerts.map(({ period }) => period).filter((period) => period > '2024-02');
    expect(lately(await evaluate(reports, { period: 'day' }))).toEqual(['2024-05-01']);
    const holidays = { days: [Date.parse('2024-05-01') / DAY_MS] };
    expect(lately(await evaluate(reports, { period: 'day' }, { holidays }))).toEqual([]);
  });

  test('in simulated seasonal, overdispersed cities, at most 5% of the periods alert, and the bands hold', async () => {
    const results = [];
    for (let seed = 0; seed < 10; seed++) results.push(await evaluate(simulatedCity(seed, 48)));
    const alarmed = results.flatMap(({ alerts }) => [...new Set(alerts.map(({ period }) => period))]);
    expect(alarmed.length / (10 * 47)).toBeLessThanOrEqual(0.05);
    const banded = results.flatMap(({ kpis }) => kpis.filter(({ interval }) => interval));
    const held = banded.filter(({ count, interval: [low, high] }) => count >= low && count <= high);
    expect(held.length / banded.length).toBeCloseTo(0.95, 1);
  });
});
