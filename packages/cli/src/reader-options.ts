import {
  type AnyAnalysis,
  explicitOf,
  type ExplicitOptions,
  kindOf,
  type ModelData,
  type OptionSchema,
} from '@portent/domain';
import {
  basketsOptions,
  eventsOptions,
  featureTableOptions,
  placeNameOptions,
  profileOptions,
  readingsOptions,
  reportsOptions,
} from '@portent/ingest';

/** How to read each kind of dataset that is the main input of an analysis. */
export const READER_OPTIONS = {
  baskets: basketsOptions,
  events: eventsOptions,
  profile: { ...profileOptions, ...eventsOptions },
  readings: readingsOptions,
  reports: reportsOptions,
  table: featureTableOptions,
  timeline: eventsOptions,
};

export function mainInputOf({ inputs }: Pick<AnyAnalysis, 'inputs'>): string {
  return Object.keys(inputs).at(-1);
}

/** The options of the main input's reader. The other inputs are read with them too. */
export function readerOptionsOf(analysis: Pick<AnyAnalysis, 'inputs'>): OptionSchema {
  const kind = kindOf(analysis.inputs[mainInputOf(analysis)]) as keyof typeof READER_OPTIONS;
  if (!('areas' in analysis.inputs)) return READER_OPTIONS[kind];
  return {
    ...READER_OPTIONS[kind],
    ...(kind === 'timeline' && placeNameOptions),
    areaName: reportsOptions.areaName,
  };
}

/** The reader's options that were set. A saved model may bring the zone of times that name none. */
export function readingFor(
  analysis: AnyAnalysis,
  explicit: ExplicitOptions<OptionSchema>,
  model: ModelData | undefined,
): ExplicitOptions<OptionSchema> {
  const timezone = model && analysis.zoneOfModel?.(model, explicitOf(analysis.options, explicit));
  return { ...explicitOf(readerOptionsOf(analysis), explicit), ...(timezone && { timezone }) };
}
