import * as Plot from '@observablehq/plot';
import { counted } from '@portent/domain';
import { bullets, chart, html, Markup, page, type PageContext, section, sideBySide } from '@portent/report';
import { clusterKeys, PALETTE } from '../cluster/page.ts';
import type { DriftResult } from './result.ts';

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
  const drifted = batches.flatMap(({ because }, at) => because.map((reason) => `Batch ${at + 1}: ${reason}`));
  return page(
    'Drift',
    `${batches.filter((batch) => batch.drifted).length} of ${counted(batches.length, 'batch', 'batches')} drifted.`,
    context,
    html`${sideBySide(trend('silhouettes'), trend('shares'))}${drifted.length > 0 && section('What drifted', '', bullets(drifted))}`,
  );
}
