import {
  type BasketsData,
  counted,
  dataRefOf,
  Dictionary,
  type MineRules,
  packLists,
  percent,
  SLOTS,
} from '@portent/domain';
import { periodName } from './calendar.ts';
import { type Setting, wordTopic } from './compare.ts';
import { type Cell, MOMENTS } from './count-job.ts';
import type { KpiAlert } from './result.ts';

/** A basket for each report of the period. Items hold numbers, so no name can be mistaken for another kind of item. */
function basketsOf(cells: Cell[], period: number): BasketsData {
  const items = new Dictionary();
  const baskets: number[][] = [];
  for (const { area, district, greenArea, category, subcategory, counts } of cells) {
    const places = [area, district, greenArea]
      .filter((place) => place >= 0)
      .map((place) => `if place ${place}`);
    const topics =
      category < 0
        ? []
        : [`then ${category} -1`, ...(subcategory < 0 ? [] : [`then ${category} ${subcategory}`])];
    for (let moment = 0; moment < MOMENTS; moment++) {
      const basket = [
        ...places,
        ...topics,
        `if ${moment < SLOTS.length ? 'on working days' : 'on holidays'}`,
        `if in the ${SLOTS[moment % SLOTS.length]}`,
      ].map((item) => items.codeOf(item));
      for (let left = counts.get(period * MOMENTS + moment) ?? 0; left > 0; left--) baskets.push(basket);
    }
  }
  const lists = packLists(baskets);
  return {
    rows: baskets.length,
    items: items.texts,
    entries: lists.items.length,
    parts: [dataRefOf({ baskets: lists })],
  };
}

/** Rules of the form place, and perhaps a kind of day or a time slot => category or sub-category. */
export async function ruleAlerts(
  cells: Cell[],
  period: number,
  { options, gazetteer, categories, subcategories }: Setting,
  mine: MineRules,
): Promise<KpiAlert[]> {
  const { topRules, minLift, minSupport, significance } = options;
  const baskets = basketsOf(cells, period);
  if (
    topRules === 0 ||
    baskets.rows === 0 ||
    !['then ', 'if place '].every((start) => baskets.items.some((item) => item.startsWith(start)))
  )
    return [];
  const rules = await mine(baskets, {
    antecedent: ['if *'],
    consequent: ['then *'],
    maxLength: 3,
    minConfidence: 0,
    minLift,
    minSupport,
    significance,
    by: 'lift',
    nonRedundant: true,
  });
  const alerts = rules.flatMap(
    ({ antecedent, consequent, count, support, confidence, lift, adjustedPValue }): KpiAlert | [] => {
      const [places, times] = [true, false].map((isPlace) =>
        antecedent.filter((item) => item.startsWith('if place ') === isPlace),
      );
      if (places.length !== 1) return [];
      const { name: area, level } = gazetteer.places[Number(places[0].split(' ')[2])];
      const [, category, subcategory] = consequent[0].split(' ').map(Number);
      const topic = { category: categories[category], subcategory: subcategories[subcategory] ?? null };
      const name = periodName(options.period, period);
      return {
        kind: 'rule',
        area,
        level,
        ...topic,
        period: name,
        severity: 'info',
        title: `${wordTopic(topic)} stands out in ${[area, ...times.map((time) => time.slice('if '.length))].join(' ')}`,
        because: [
          `${percent(confidence)} of the reports there in ${name}, ${lift.toFixed(1)} times its share in the city`,
          counted(count, 'report'),
        ],
        values: { count, support, confidence, lift, adjustedPValue },
      };
    },
  );
  return alerts.slice(0, topRules);
}
