import { textTable, type Views } from '@portent/report/text';
import type { DriftResult } from './result.ts';

export function driftViews(result: DriftResult): Views {
  const batches = result.batches.map((batch, at) => ({ ...batch, name: String(at + 1) }));
  return {
    json: () => result,
    table: () =>
      textTable(
        [{ ...result.baseline, name: 'training' }, ...batches],
        [
          { heading: 'Batch', cell: ({ name }) => name },
          { heading: 'Rows', isNumber: true, cell: ({ rows }) => String(rows) },
          { heading: 'Silhouette', isNumber: true, cell: ({ silhouette }) => silhouette.toFixed(3) },
          { heading: 'Drift', cell: ({ because }) => because.join('; ') || 'none' },
        ],
      ),
    csv: () => [
      ['batch', 'rows', 'silhouette', 'drifted', 'because'],
      ...batches.map(({ name, rows, silhouette, drifted, because }) => [
        name,
        rows,
        silhouette,
        drifted,
        because.join('; '),
      ]),
    ],
  };
}
