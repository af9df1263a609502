import { flagOf, type Job, parseOptions, PortentError, runHere, type SearchTrial } from '@portent/domain';
import { scoreForecasts } from './backtest.ts';
import type { Grid } from './grid.ts';
import { METHODS, trainingBefore, trainingJob } from './model.ts';
import { horizonTicks, isGiven, type ModelOptions, modelOptions } from './options.ts';
import { predictionJob } from './prediction-job.ts';
import { cutTick, samplesIn } from './samples.ts';

interface Search {
  grid: Grid;
  /** Where the test period begins. The search sees nothing from here on. */
  cut: number;
  options: ModelOptions;
  /** The options as the user gave them; those stay fixed. */
  given: object;
}

type Changes = Record<string, string>;

const VALIDATION_SHARE = 0.25;

function trialsOf({ options, given }: Search): Changes[] {
  return Object.entries(METHODS[options.method].searchSpace(options))
    .filter(([name]) => !isGiven(given, name))
    .reduce<Changes[]>(
      (trials, [name, values]) =>
        trials.flatMap((trial) => values.map((value) => ({ ...trial, [name]: value }))),
      [{}],
    );
}

function changed(options: ModelOptions, changes: Changes): ModelOptions {
  return parseOptions(modelOptions, { ...options, ...changes });
}

/** Tries each combination of settings, and chooses the one with the least Brier score on a validation period. */
export const searchJob: Job<
  Search,
  Search,
  Changes,
  number,
  { options: ModelOptions; trials: SearchTrial[] }
> = {
  name: 'forecast.search',
  plan: (search) => ({ shared: search, shards: trialsOf(search) }),
  run({ grid, cut, options }, changes) {
    const horizon = horizonTicks(options);
    const validationCut = cutTick(cut, VALIDATION_SHARE);
    const cells = samplesIn(grid, horizon, { start: validationCut, end: cut - horizon });
    if (cells.length === 0) {
      throw new PortentError(
        'input',
        'The last quarter of the training period has no samples to search on. Give a longer history, or leave out --search.',
        { field: 'search' },
      );
    }
    const model = runHere(
      trainingJob(options),
      trainingBefore(validationCut, grid, changed(options, changes)),
    );
    return scoreForecasts({
      grid,
      horizon,
      cells,
      probabilities: runHere(predictionJob, { model, grid, cells }),
    }).brier;
  },
  merge(briers, search) {
    const best = briers.indexOf(Math.min(...briers));
    const trials = trialsOf(search);
    return {
      options: changed(search.options, trials[best]),
      trials: trials.map((changes, index) => ({
        settings: Object.entries(changes)
          .map(([name, value]) => `${flagOf(name)} ${value}`)
          .join(' '),
        brier: briers[index],
        chosen: index === best,
      })),
    };
  },
};
