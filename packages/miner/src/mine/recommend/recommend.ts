// Applies rules to baskets. Each item of a rule's consequent is an offer, and a basket takes its first few.
import { firstOffers, type Offers } from '@portent/core-wasm';
import {
  type AssociationRule,
  type Carts,
  type CartsData,
  concatenate,
  counted,
  Dictionary,
  type Executor,
  grouped,
  type ItemLists,
  type Job,
  listCount,
  openDataRef,
  packLists,
  PortentError,
} from '@portent/domain';
import type { Recommendation, RecommendedItem } from '../result.ts';
import { columnOf, matchCarts, type MatchedCarts, strangerWarnings } from './match-items.ts';

interface Offering {
  offers: Offers;
  /** For each item of the carts, the items of the offers that it stands for. */
  meanings: ItemLists;
  limit: number;
}

/** Fewer pairs of a basket and an offer are matched before a thread has started. */
const SMALL_PAIRS = 2 ** 32;

function translated(baskets: ItemLists, meanings: ItemLists): ItemLists {
  const starts = new Int32Array(baskets.starts.length);
  const items: number[] = [];
  for (let row = 0; row < listCount(baskets); row++) {
    for (let at = baskets.starts[row]; at < baskets.starts[row + 1]; at++) {
      const item = baskets.items[at];
      for (let from = meanings.starts[item]; from < meanings.starts[item + 1]; from++)
        items.push(meanings.items[from]);
    }
    starts[row + 1] = items.length;
  }
  return { starts, items: Int32Array.from(items) };
}

/** Gives `limit` entries for each basket: the indexes of its offers, padded with -1. */
export const offerJob: Job<
  Offering & { carts: Carts },
  Offering,
  Carts['parts'][number],
  Int32Array,
  Int32Array
> = {
  name: 'mine.recommend',
  plan: ({ carts, ...offering }) => ({
    shared: offering,
    shards: carts.parts,
    small: carts.rows * offering.offers.items.length < SMALL_PAIRS,
  }),
  run: ({ offers, meanings, limit }, part) =>
    firstOffers(translated(openDataRef(part).baskets, meanings), offers, limit),
  merge: (parts) => concatenate(Int32Array, parts),
};

/**
 * Numbers the items that the rules name. An item blocks its own offer. In a table any value blocks all offers for its
 * column, so there each column has one more item, which says that it is filled.
 */
function offeringOf(
  candidates: RecommendedItem[],
  { carts, matches }: MatchedCarts,
  limit: number,
): Offering {
  const { columns = [] } = carts;
  const names = new Dictionary();
  const antecedents = packLists(
    candidates.map(({ antecedent }) => antecedent.map((item) => names.codeOf(item))),
  );
  const items = Int32Array.from(candidates, ({ item }) => names.codeOf(item));
  const codes = new Map(names.texts.map((name, code) => [name, code]));
  const filledItem = (item: string): number | undefined => {
    const column = columnOf(item, columns);
    return column < 0 ? undefined : codes.size + column;
  };
  const blockerOf = names.texts.map((name, code) => filledItem(name) ?? code);
  const meanings = carts.items.map((item, at) => {
    const match = matches[at];
    const own = match === undefined ? undefined : codes.get(match);
    return [own, filledItem(item)].filter((code) => code !== undefined);
  });
  return {
    offers: {
      antecedents,
      items,
      blockers: items.map((item) => blockerOf[item]),
      itemCount: codes.size + columns.length,
    },
    meanings: packLists(meanings),
    limit,
  };
}

/** Says so when most baskets get nothing. */
function coverageWarnings(recommendations: Recommendation[], { columns }: Carts): string[] {
  const unserved = recommendations.filter(({ items }) => items.length === 0).length;
  if (2 * unserved <= recommendations.length) return [];
  const aboutTables = columns
    ? ' A row of a table is offered values only for the columns in which it has none.'
    : '';
  return [
    `The rules offer nothing to ${grouped(unserved)} of ${counted(recommendations.length, 'basket')}.${aboutTables} A lower --min-confidence or --min-support gives more rules.`,
  ];
}

/** For each cart, the first `perBasket` items that it lacks and that the rules, in their order, offer it. */
export async function recommend(
  data: CartsData,
  mined: { items: string[]; rules: AssociationRule[] },
  perBasket: number,
  executor: Executor,
): Promise<{ recommendations: Recommendation[]; warnings: string[] }> {
  const matched = matchCarts(data, mined.items);
  const { carts } = matched;
  if (carts.rows === 0) throw new PortentError('input', `${data.source} has no baskets.`);
  const candidates = mined.rules.flatMap(({ antecedent, consequent, count, confidence, lift }) =>
    consequent.map((item) => ({ item, antecedent, consequent, count, confidence, lift })),
  );
  const taken = await executor.execute(offerJob, { ...offeringOf(candidates, matched, perBasket), carts });
  const recommendations = Array.from({ length: carts.rows }, (_, row): Recommendation => {
    const items: RecommendedItem[] = [];
    for (let at = row * perBasket; at < (row + 1) * perBasket && taken[at] >= 0; at++)
      items.push(candidates[taken[at]]);
    return { basket: row + 1, id: carts.ids.at(row) || null, items };
  });
  const warnings = [
    ...carts.warnings,
    ...strangerWarnings(matched, data.source, mined.items),
    ...(candidates.length > 0 ? coverageWarnings(recommendations, carts) : []),
  ];
  return { recommendations, warnings };
}
