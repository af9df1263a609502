import {
  type BasketsData,
  counted,
  dataRefOf,
  DAY_MS,
  Dictionary,
  GRAIN_MS,
  type MineRules,
  packLists,
  percent,
  SLOTS,
  type TimeGrain,
} from '@portent/domain';
import { periodName } from './calendar.ts';
import type { KpiContext } from './context.ts';
import { type Cell, MOMENTS } from './count-job.ts';
import type { KpiAlert } from './result.ts';
import { describeTopic } from './wording.ts';

/** One fact about a report. Places and categories are given by their numbers, and -1 means any sub-category. */
type Item =
  | { kind: 'place'; place: number }
  | { kind: 'time'; phrase: string }
  | { kind: 'topic'; category: number; subcategory: number };

/** The name under which the miner knows an item. Its first word lets a pattern choose the side of a rule. */
function labelOf(item: Item): string {
  switch (item.kind) {
    case 'place':
      return `if place ${item.place}`;
    case 'time':
      return `if ${item.phrase}`;
    case 'topic':
      return `then ${item.category} ${item.subcategory}`;
  }
}

/** The items of a cell's reports at one moment, which is a time slot on a working day or on a holiday. */
function itemsOf(
  { area, district, greenArea, category, subcategory }: Cell,
  moment: number,
  timeGrain: TimeGrain,
): Item[] {
  const items = [area, district, greenArea]
    .filter((place) => place >= 0)
    .map((place): Item => ({ kind: 'place', place }));
  if (category >= 0) items.push({ kind: 'topic', category, subcategory: -1 });
  if (category >= 0 && subcategory >= 0) items.push({ kind: 'topic', category, subcategory });
  if (timeGrain !== 'month')
    items.push({ kind: 'time', phrase: moment < SLOTS.length ? 'on working days' : 'on holidays' });
  if (GRAIN_MS[timeGrain] < DAY_MS)
    items.push({ kind: 'time', phrase: `in the ${SLOTS[moment % SLOTS.length]}` });
  return items;
}

/** Gives a basket for each report of the period, and the item behind each label in them. */
function basketsOf(
  cells: Cell[],
  period: number,
  timeGrain: TimeGrain,
): { baskets: BasketsData; items: Map<string, Item> } {
  const labels = new Dictionary();
  const items = new Map<string, Item>();
  const codeOf = (item: Item): number => {
    const label = labelOf(item);
    items.set(label, item);
    return labels.codeOf(label);
  };
  const rows: number[][] = [];
  for (const cell of cells) {
    for (let moment = 0; moment < MOMENTS; moment++) {
      const basket = itemsOf(cell, moment, timeGrain).map(codeOf);
      const reports = cell.counts.get(period * MOMENTS + moment) ?? 0;
      for (let report = 0; report < reports; report++) rows.push(basket);
    }
  }
  const lists = packLists(rows);
  const baskets = {
    rows: rows.length,
    items: labels.texts,
    entries: lists.items.length,
    parts: [dataRefOf({ baskets: lists })],
  };
  return { baskets, items };
}

/**
 * Mines the reports of one period for topics that stand out in a place, and gives an alert for each of the rules with
 * the highest lift. A rule has the form: a place, and perhaps a kind of day or a time slot => a category or sub-category.
 */
export async function ruleAlerts(
  cells: Cell[],
  period: number,
  { options, gazetteer, categories, subcategories, timeGrain }: KpiContext,
  mine: MineRules,
): Promise<KpiAlert[]> {
  const { topRules, minLift, minSupport, significance } = options;
  const { baskets, items } = basketsOf(cells, period, timeGrain);
  const kinds = new Set([...items.values()].map(({ kind }) => kind));
  if (topRules === 0 || baskets.rows === 0 || !kinds.has('place') || !kinds.has('topic')) return [];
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
  const name = periodName(options.period, period);
  const alerts = rules.flatMap(
    ({ antecedent, consequent, count, support, confidence, lift, adjustedPValue }): KpiAlert | [] => {
      const ruleItems = [...antecedent, ...consequent].map((label) => items.get(label)!);
      const places = ruleItems.filter((item) => item.kind === 'place');
      if (places.length !== 1) return [];
      const times = ruleItems.filter((item) => item.kind === 'time');
      const { category, subcategory } = ruleItems.find((item) => item.kind === 'topic')!;
      const { name: area, level } = gazetteer.places[places[0].place];
      const topic = { category: categories[category], subcategory: subcategories[subcategory] ?? null };
      return {
        kind: 'rule',
        measure: null,
        area,
        level,
        ...topic,
        period: name,
        severity: 'info',
        title: `${describeTopic(topic)} stands out in ${[area, ...times.map(({ phrase }) => phrase)].join(' ')}`,
        because: [
          `${percent(confidence)} of the reports there in ${name}, ${lift.toFixed(1)} times its share in the city`,
          counted(count, 'report'),
        ],
        values: { count, support, confidence, lift, adjustedPValue },
        related: [],
      };
    },
  );
  return alerts.slice(0, topRules);
}
