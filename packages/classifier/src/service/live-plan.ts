import {
  DAY_MS,
  flagOf,
  optionError,
  parseExplicit,
  QUEUE_MODEL,
  type RawOptions,
  withDefaults,
} from '@portent/domain';
import { ModelStore, type Work } from '@portent/runtime/service';
import { withNewestRates } from '../forecast/model.ts';
import { checkRebalanceOptions, rebalanceOptions } from '../rebalance/options.ts';
import { rebalance } from '../rebalance/plan.ts';
import { forecasterOf } from './forecaster.ts';
import { loadCheckpoint } from './rate-checkpoints.ts';
import { feedReadings, firstReadingMs, stationsOf } from './stored-readings.ts';

function refuseUnknown(rawOptions: RawOptions): void {
  const known = Object.keys(rebalanceOptions);
  const unknown = Object.keys(rawOptions).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const names = known.map((name) => flagOf(name).slice('--'.length));
  throw optionError(unknown, `is no option of a plan. There are: ${names.join(', ')}.`);
}

/** Plans the vans of a live feed. It goes on from the rates that the feed has taught, so it reads only its last hours. */
export const planFeed: Work<{ feed: string; options: RawOptions }> = {
  service: 'classifier',
  name: 'plan',
  async run({ feed, options: rawOptions }, context, executor) {
    refuseUnknown(rawOptions);
    const explicit = parseExplicit(rebalanceOptions, rawOptions);
    const options = withDefaults(rebalanceOptions, explicit);
    checkRebalanceOptions(options);
    const forecaster = await forecasterOf(context, feed);
    const { rates, sequence } = await loadCheckpoint(new ModelStore(context.broker), forecaster);
    // A plan for an earlier time must not know what came after it.
    const isPresent = options.at === undefined;
    const input = {
      readings: await feedReadings(context, feed, isPresent ? { sequence } : {}),
      stations: await stationsOf(context, feed),
      model: isPresent ? withNewestRates(forecaster.model, rates) : forecaster.model,
    };
    const plan = await rebalance(input, options, explicit, executor);
    const firstMs = (await firstReadingMs(context, feed)) ?? 0;
    if (forecaster.name === QUEUE_MODEL && Date.parse(plan.at) - firstMs < DAY_MS)
      plan.warnings.push(
        "The feed is less than a day old, so the plan does not know the stations' daily rhythm yet.",
      );
    return { rebalance: { ...plan, timezoneSource: forecaster.timezoneSource } };
  },
};
