import { type CsvRow, textTable, type Views } from '@portent/report/text';
import type { MineResult, Recommendation, RecommendedItem } from '../result.ts';

/** One item for one basket. A basket that gets none has one line without an offer. */
export interface OfferLine {
  basket: string;
  offer?: RecommendedItem;
}

export function offerLines(recommendations: Recommendation[]): OfferLine[] {
  return recommendations.flatMap(({ basket: number, id, items }) => {
    const basket = id ?? String(number);
    return items.length > 0 ? items.map((offer) => ({ basket, offer })) : [{ basket }];
  });
}

export function wordRule({ antecedent, consequent }: RecommendedItem): string {
  return `${antecedent.join(', ')} => ${consequent.join(', ')}`;
}

function* csvRows(recommendations: Recommendation[]): Generator<CsvRow> {
  yield ['basket', 'id', 'rank', 'item', 'antecedent', 'consequent', 'count', 'confidence', 'lift'];
  for (const { basket, id, items } of recommendations) {
    if (items.length === 0) yield [basket, id ?? '', '', '', '', '', '', '', ''];
    for (const [at, { item, antecedent, consequent, count, confidence, lift }] of items.entries())
      yield [
        basket,
        id ?? '',
        at + 1,
        item,
        antecedent.join(', '),
        consequent.join(', '),
        count,
        confidence,
        lift,
      ];
  }
}

export function recommendationViews({ rows, minCount, count, recommendations }: MineResult): Views {
  return {
    json: () => ({ rows, minCount, count, recommendations }),
    table: () =>
      textTable(offerLines(recommendations), [
        { heading: 'Basket', cell: ({ basket }) => basket },
        { heading: 'Item', cell: ({ offer }) => offer?.item ?? '(none)' },
        { heading: 'Confidence', isNumber: true, cell: ({ offer }) => offer?.confidence.toFixed(4) ?? '' },
        { heading: 'Lift', isNumber: true, cell: ({ offer }) => offer?.lift.toFixed(2) ?? '' },
        { heading: 'Rule', cell: ({ offer }) => (offer ? wordRule(offer) : '') },
      ]),
    csv: () => csvRows(recommendations),
  };
}
