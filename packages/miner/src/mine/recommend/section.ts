import { counted, grouped, percent } from '@portent/domain';
import { type Markup, section, sortableTable } from '@portent/report';
import type { Recommendation } from '../result.ts';
import { offerLines, wordRule } from './view.ts';

/** A longer table makes the page slow to open and to sort. */
const MAX_BASKETS = 500;

export function recommendationsSection(recommendations: Recommendation[]): Markup {
  const served = recommendations.filter(({ items }) => items.length > 0).length;
  const cut = recommendations.length > MAX_BASKETS ? ` The first ${MAX_BASKETS} are shown.` : '';
  return section(
    'Recommendations',
    `The rules offer something to ${grouped(served)} of ${counted(recommendations.length, 'basket')}.${cut}`,
    sortableTable(offerLines(recommendations.slice(0, MAX_BASKETS)), [
      { heading: 'Basket', cell: ({ basket }) => basket },
      { heading: 'Item', cell: ({ offer }) => offer?.item ?? '(none)' },
      {
        heading: 'Confidence',
        isNumber: true,
        cell: ({ offer }) => (offer ? percent(offer.confidence, 1) : ''),
      },
      { heading: 'Lift', isNumber: true, cell: ({ offer }) => offer?.lift.toFixed(2) ?? '' },
      { heading: 'Rule', cell: ({ offer }) => (offer ? wordRule(offer) : '') },
    ]),
  );
}
