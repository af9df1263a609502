import { type Analysis, explicitOf, openReadings } from '@portent/domain';
import { parseForecastModel } from '../forecast/model.ts';
import { resolveForecastOptions } from '../forecast/options.ts';
import { checkRebalanceOptions, rebalanceOptions, situationOptions } from './options.ts';
import { rebalance } from './plan.ts';
import type { RebalanceResult } from './result.ts';
import { routesJob } from './routes-job.ts';

const inputs = { model: 'model?', stations: 'stations?', demand: 'demand?', readings: 'readings' } as const;

export const rebalanceAnalysis: Analysis<
  typeof inputs,
  typeof rebalanceOptions,
  { rebalance: RebalanceResult },
  RebalanceResult
> = {
  name: 'rebalance',
  inputs,
  options: rebalanceOptions,
  jobs: [routesJob],
  result: (outcome) => outcome.rebalance,
  check: checkRebalanceOptions,
  zoneOfModel: ({ saved, source }, explicit) =>
    resolveForecastOptions(explicitOf(situationOptions, explicit), parseForecastModel(saved, source).options)
      .timezone,
  async run(data, options, { executor, explicit }) {
    const input = {
      readings: await openReadings(data.readings, executor),
      origin: data.readings,
      stations: [...data.readings.stations, ...(data.stations?.stations ?? [])],
      model: data.model && parseForecastModel(data.model.saved, data.model.source),
      demand: data.demand?.rates,
    };
    return { rebalance: await rebalance(input, options, explicit, executor) };
  },
};
