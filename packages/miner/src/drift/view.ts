import { counted, grouped } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { DriftBatch, DriftResult } from './result.ts';

type NamedBatch = DriftBatch & { name: string };

export function wordDrifted(batches: DriftBatch[]): string {
  return `${batches.filter(({ drifted }) => drifted).length} of ${counted(batches.length, 'batch', 'batches')} drifted.`;
}

/** A line for each batch, and one more for each further sign of its drift. */
function batchLines(batches: NamedBatch[]): Iterable<string> {
  type Line = { batch?: NamedBatch; sign: string };
  const lines = batches.flatMap((batch): Line[] => [
    { batch, sign: batch.because[0] ?? 'none' },
    ...batch.because.slice(1).map((sign) => ({ sign })),
  ]);
  const silhouette: TextColumn<Line> = {
    heading: 'Silhouette',
    isNumber: true,
    cell: ({ batch }) => batch?.silhouette.toFixed(3) ?? '',
  };
  return textTable(lines, [
    { heading: 'Batch', cell: ({ batch }) => batch?.name ?? '' },
    { heading: 'Rows', isNumber: true, cell: ({ batch }) => (batch ? grouped(batch.rows) : '') },
    ...(batches[0].shares.length > 1 ? [silhouette] : []),
    { heading: 'Drift', cell: ({ sign }) => sign },
  ]);
}

export function driftViews(result: DriftResult): Views {
  const batches = result.batches.map((batch, at) => ({ ...batch, name: String(at + 1) }));
  return {
    json: () => result,
    table: () => [
      wordDrifted(batches),
      ...batchLines([{ ...result.baseline, name: 'training' }, ...batches]),
    ],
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
