// What the rates of a model have learned live is kept beside the model, so that it outlasts the readings themselves.
import { parseSaved } from '@portent/domain';
import type { ModelStore } from '@portent/runtime/service';
import type { Forecaster } from './forecaster.ts';
import * as z from 'zod/mini';
import { ratesBefore } from '../forecast/model.ts';
import type { Rates } from '../forecast/queue/rates.ts';
import { openRates, savedRates, saveRates } from '../forecast/queue/saved-rates.ts';

export interface Checkpoint {
  rates: Rates;
  /** The first stored batch of readings that is needed to go on from these rates. */
  sequence: number;
}

const savedCheckpoint = z.object({
  rates: savedRates,
  known: z.optional(z.object({ fromMs: z.number(), toMs: z.number() })),
  sequence: z.int(),
  timezone: z.optional(z.string()),
});

export function saveCheckpoint(
  store: ModelStore,
  { object, model }: Forecaster,
  { rates, sequence }: Checkpoint,
): Promise<void> {
  const { timezone } = model.options;
  return store.saveCheckpoint(object, { rates: saveRates(rates), known: rates.known, sequence, timezone });
}

/** Where a forecaster goes on from: its last checkpoint, or else its own rates. */
export async function loadCheckpoint(
  store: ModelStore,
  { object, model, startSequence }: Forecaster,
): Promise<Checkpoint> {
  const saved = await store.loadCheckpoint(object);
  if (saved !== undefined) {
    const { rates, known, sequence, timezone } = parseSaved(
      savedCheckpoint,
      saved,
      'The checkpoint of the live rates',
    );
    // Rates go by local hours, so those of another zone are of no use.
    if (!timezone || timezone === model.options.timezone)
      return { rates: { ...openRates(rates), known }, sequence };
  }
  return { rates: ratesBefore(model, Infinity), sequence: startSequence };
}
