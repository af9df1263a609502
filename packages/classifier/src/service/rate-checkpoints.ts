// What the rates of a model have learned live is kept beside the model, so that it outlasts the readings themselves.
import { parseSaved } from '@portent/domain';
import type { ModelStore, VersionRecord } from '@portent/runtime/service';
import * as z from 'zod/mini';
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
});

export function saveCheckpoint(
  store: ModelStore,
  version: VersionRecord,
  { rates, sequence }: Checkpoint,
): Promise<void> {
  return store.saveCheckpoint(version, { rates: saveRates(rates), known: rates.known, sequence });
}

export async function loadCheckpoint(
  store: ModelStore,
  version: VersionRecord,
): Promise<Checkpoint | undefined> {
  const saved = await store.loadCheckpoint(version);
  if (saved === undefined) return undefined;
  const { rates, known, sequence } = parseSaved(savedCheckpoint, saved, 'The checkpoint of the live rates');
  return { rates: { ...openRates(rates), known }, sequence };
}
