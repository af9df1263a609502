import * as Plot from '@observablehq/plot';
import { grouped } from '@portent/domain';
import {
  bullets,
  chart,
  html,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  table,
} from '@portent/report';
import { clusterKeys, PALETTE } from '../cluster/page.ts';
import type { DriftResult } from './result.ts';
import { wordDrifted } from './view.ts';

export function driftReport({ baseline, batches }: DriftResult, context: PageContext): string {
  const trend = (name: 'silhouettes' | 'shares'): Markup =>
    section(
      `The clusters' ${name}`,
      'Batch 0 is the training rows.',
      clusterKeys(baseline.shares.length),
      chart(name, {
        height: 260,
        marginBottom: 40,
        x: { label: 'Batch', tickFormat: 'd', ticks: Math.min(8, batches.length) },
        y: { grid: true, zero: true },
        marks: baseline.shares.slice(0, PALETTE.length).map((_, id) =>
          Plot.line(
            [baseline, ...batches].map((batch, at) => [
              at,
              name === 'silhouettes' && batch.shares[id] === 0 ? NaN : batch[name][id],
            ]),
            { stroke: PALETTE[id], marker: 'dot' },
          ),
        ),
      }),
    );
  const verdicts = table(
    batches.map((batch, at) => ({ ...batch, number: at + 1 })),
    [
      { heading: 'Batch', cell: ({ number }) => number },
      { heading: 'Rows', isNumber: true, cell: ({ rows }) => grouped(rows) },
      { heading: 'Drift', cell: ({ because }) => (because.length > 0 ? bullets(because) : 'none') },
    ],
  );
  return page(
    'Drift',
    wordDrifted(batches),
    context,
    html`${baseline.shares.length > 1 && sideBySide(trend('silhouettes'), trend('shares'))}
    ${section('What drifted', 'Each batch is compared with the training rows. Columns are in their own units.', verdicts)}`,
  );
}
