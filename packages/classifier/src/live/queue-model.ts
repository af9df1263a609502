import { formatInstant, withDefaults } from '@portent/domain';
import { FORECAST_FORMAT, type ForecastModel } from '../forecast/model.ts';
import { modelOptions } from '../forecast/options.ts';

/** A model that has seen nothing: the queue with the default options, whose rates learn from the first reading on. */
export function queueModel(timezone: string): ForecastModel {
  return {
    ...FORECAST_FORMAT,
    options: withDefaults(modelOptions, { method: 'queue', timezone }),
    training: { from: formatInstant(0), to: formatInstant(0), samples: 0 },
    stations: [],
    learned: null,
  };
}
