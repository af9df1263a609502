import { toFailure } from '@portent/domain';
import { type Context, Operations } from '@portent/runtime/service';
import type { KpiResult } from '../kpi/result.ts';
import { evaluationsIn } from './cities.ts';

/** The result of an evaluation, unless it has expired. Waits for the operation to end. */
export async function kpisOf(context: Context, operation: string): Promise<KpiResult | undefined> {
  try {
    return (await new Operations(context.broker).result(operation, context.signal)).kpi as KpiResult;
  } catch (error) {
    if (toFailure(error).code !== 'missing') throw error;
    return undefined;
  }
}

export async function latestKpis(context: Context, feed: string): Promise<KpiResult | undefined> {
  const operation = await evaluationsIn(context).get(feed);
  return operation ? kpisOf(context, operation) : undefined;
}
