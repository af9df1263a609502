import { dataRefOf, inlineRunner, listAt, openDataRef, parseOptions } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { evaluateKpis } from './analysis.ts';
import { kpiOptions } from './options.ts';

const AREAS = ['Brent', 'Croydon', 'Ealing'];
const CATEGORIES = ['noise', 'litter', 'lights'];

/** Stands in for the miner by counting every rule with one or two items on the left. It tests no significance. */
async function mineRules({ items, parts, rows }, query) {
  const { baskets: lists } = openDataRef(parts[0]);
  const baskets = Array.from({ length: rows }, (_, row) =>
    Array.from(listAt(lists, row), (item) => items[item]),
  );
  const countOf = (itemset) =>
    baskets.filter((basket) => itemset.every((item) => basket.includes(item))).length;
  const allowed = (patterns) =>
    items.filter((item) => patterns.some((pattern) => item.startsWith(pattern.replace('*', ''))));
  const confidenceOf = (antecedent, item) => countOf([...antecedent, item]) / countOf(antecedent);
  return allowed(query.antecedent)
    .flatMap((item, at, all) => [[item], ...all.slice(at + 1).map((other) => [item, other])])
    .flatMap((antecedent) =>
      allowed(query.consequent).map((item) => {
        const count = countOf([...antecedent, item]);
        const confidence = confidenceOf(antecedent, item);
        const lift = (confidence * rows) / countOf([item]);
        const isRedundant =
          antecedent.length > 1 && antecedent.some((one) => confidenceOf([one], item) >= confidence);
        return {
          antecedent,
          consequent: [item],
          count,
          support: count / rows,
          confidence,
          lift,
          isRedundant,
        };
      }),
    )
    .filter((rule) => rule.antecedent.length < query.maxLength && !(query.nonRedundant && rule.isRedundant))
    .filter(
      (rule) =>
        rule.support >= query.minSupport &&
        rule.confidence >= query.minConfidence &&
        rule.lift >= query.minLift,
    )
    .sort((a, b) => b[query.by] - a[query.by]);
}

/** Each group of reports is a count, a time, and perhaps a category and an area. */
function evaluate(groups, options, city = {}) {
  const reports = groups.flatMap(([count, ...report]) => Array(count).fill(report));
  const part = {
    timesMs: Float64Array.from(reports, ([time]) => Date.parse(time)),
    lats: Float64Array.from(reports, () => NaN),
    lons: Float64Array.from(reports, () => NaN),
    categories: Int32Array.from(reports, ([, category]) => CATEGORIES.indexOf(category)),
    subcategories: Int32Array.from(reports, () => -1),
    areas: Int32Array.from(reports, ([, , area]) => AREAS.indexOf(area)),
  };
  const data = { categories: CATEGORIES, subcategories: [], areas: AREAS, parts: [dataRefOf(part)] };
  const parsed = parseOptions(kpiOptions, {
    from: '2019-01-01',
    to: '2020-12-31',
    timezone: 'UTC',
    baseline: 'previous',
    ...options,
  });
  return evaluateKpis([data], city, parsed, { ...inlineRunner, mineRules });
}

describe('a KPI', () => {
  test("is per 1,000 of its year's residents, and is tested against that year's share of them", async () => {
    const residents = [
      { area: 'Brent', year: 2019, population: 1000 },
      { area: 'Brent', year: 2020, population: 2000 },
    ];
    const reports = [
      [4, '2019-06-01', null, 'Brent'],
      [1, '2020-06-01', null, 'Brent'],
    ];
    const { kpis } = await evaluate(reports, {}, { population: { residents } });
    // Each of the 5 reports falls in 2020 with chance 2/3. So 0 to 5 do with chances 1, 10, 40, 80, 80 and 32 in 243.
    expect(kpis.find(({ area, period }) => area === 'Brent' && period === '2020')).toMatchObject({
      incidence: 0.5,
      change: 0.5 / 4 - 1,
      pValue: expect.closeTo(11 / 243, 10),
    });
  });

  test('of a month is tested against its share of the days', async () => {
    const { kpis } = await evaluate([[3, '2019-01-15']], { period: 'month', to: '2019-02-28' });
    // None of 3 falls in February with chance (31/59)^3. Only all 3 doing so is less likely.
    expect(kpis[1]).toMatchObject({
      period: '2019-02',
      pValue: expect.closeTo((31 ** 3 + 28 ** 3) / 59 ** 3, 10),
    });
  });

  test("raises an alert by its Benjamini-Hochberg value among its period's comparisons", async () => {
    const reports = [
      [3, '2019-06-01', 'litter'],
      [3, '2020-06-01', 'litter'],
      [6, '2020-06-01', 'noise'],
    ];
    const { kpis, alerts } = await evaluate(reports, {});
    // Noise has 6 of 6, with p = 2/64. All reports have 9 of 12, with p = 2 x (220 + 66 + 12 + 1) / 4096.
    expect(kpis.filter(({ period }) => period === '2020')).toMatchObject([
      { category: null, change: 2, adjustedPValue: expect.closeTo((3 / 2) * (598 / 4096), 10) },
      { category: 'litter', change: 0, adjustedPValue: 1 },
      { category: 'noise', change: null, adjustedPValue: expect.closeTo(3 * (2 / 64), 10) },
    ]);
    expect(alerts).toEqual([]);
    expect((await evaluate(reports, { significance: 0.1 })).alerts).toMatchObject([
      { category: 'noise', severity: 'critical' },
    ]);
  });
});

describe('rule alerts', () => {
  const AFTERNOON = '2020-06-03T14:00Z';
  const EVENING = '2020-06-03T20:00Z';
  // Of the 50 reports of 2020, 30% are about noise, 60% litter and 10% lights.
  const REPORTS = [
    [40, '2019-06-03T14:00Z', 'lights', 'Ealing'],
    [10, AFTERNOON, 'noise', 'Brent'],
    [5, AFTERNOON, 'litter', 'Croydon'],
    [5, EVENING, 'lights', 'Croydon'],
    [5, AFTERNOON, 'noise', 'Ealing'],
    [20, AFTERNOON, 'litter', 'Ealing'],
    [5, EVENING, 'litter', 'Ealing'],
  ];
  const RULES = [
    ['lights stands out in Croydon in the evening', 1 / 0.1],
    ['lights stands out in Croydon', 0.5 / 0.1],
    ['noise stands out in Brent', 1 / 0.3],
  ].map(([title, lift]) => [title, expect.closeTo(lift, 10)]);

  test.each([
    [{}, RULES],
    [{ topRules: 1 }, RULES.slice(0, 1)],
    [{ minLift: 4 }, RULES.slice(0, 2)],
    [{ minSupport: 0.2 }, RULES.slice(2)],
  ])('are the rules of the last period that name a place, by lift, within %j', async (options, expected) => {
    const { alerts } = await evaluate(REPORTS, options);
    expect(
      alerts.filter(({ kind }) => kind === 'rule').map(({ title, values }) => [title, values.lift]),
    ).toEqual(expected);
  });
});
