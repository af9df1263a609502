import type { DatasetKind, ExplicitOptions, OptionSchema } from '@portent/domain';
import { OPTIONS_BY_KIND, readOptions } from '@portent/ingest';

/** The first reading flag that was typed, but that neither the readers of `kinds` nor the analysis takes. */
export function unusedReadingFlag(
  explicit: ExplicitOptions<OptionSchema>,
  kinds: DatasetKind[],
  analysisOptions: OptionSchema = {},
): string | undefined {
  // Every command takes --timezone.
  const used = new Set([
    'timezone',
    ...Object.keys(analysisOptions),
    ...kinds.flatMap((kind) => OPTIONS_BY_KIND[kind]),
  ]);
  return Object.keys(readOptions).find((name) => explicit[name] !== undefined && !used.has(name));
}
