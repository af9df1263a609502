import { type Executor, flagOf, parseExplicit, PortentError, withDefaults } from '@portent/domain';
import { METHODS } from './model.ts';
import { horizonTicks, type ModelOptions, modelOptions } from './options.ts';
import { replay } from './replay-job.ts';
import type { SearchTrial } from './result.ts';
import { cutTick, samplesIn } from './samples.ts';
import { checkTargetStation, targetSamples } from './target-station.ts';
import { type History, trainModel } from './train.ts';

type Changes = Record<string, string>;

const VALIDATION_SHARE = 0.25;

/** The options that the user gave stay fixed. */
function trialsOf(options: ModelOptions, explicit: Partial<ModelOptions>): Changes[] {
  return Object.entries(METHODS[options.method].searchSpace(options))
    .filter(([name]) => !(name in explicit))
    .reduce<Changes[]>(
      (trials, [name, values]) =>
        trials.flatMap((trial) => values.map((value) => ({ ...trial, [name]: value }))),
      [{}],
    );
}

/**
 * Tries each combination of settings, and chooses the one with the least Brier score on the last quarter of the ticks
 * before `cut`.
 */
export async function searchSettings(
  history: History,
  cut: number,
  options: ModelOptions,
  explicit: Partial<ModelOptions>,
  executor: Executor,
): Promise<{ options: ModelOptions; trials: SearchTrial[] }> {
  const horizon = horizonTicks(options);
  const validation = { start: cutTick(cut, VALIDATION_SHARE), end: cut };
  const { grid } = history;
  checkTargetStation(grid, samplesIn(grid, horizon, { start: 0, end: cut - horizon }), options);
  const samples = samplesIn(grid, horizon, { ...validation, end: cut - horizon });
  if (targetSamples(grid, samples, options).length === 0) {
    throw new PortentError(
      'input',
      'The last quarter of the training period has no samples to search on. Give a longer history, or leave out --search.',
      { field: 'search' },
    );
  }
  const changed = (changes: Changes): ModelOptions =>
    withDefaults(modelOptions, { ...options, ...parseExplicit(modelOptions, changes) });
  const trials = trialsOf(options, explicit);
  const briers: number[] = [];
  for (const changes of trials) {
    const settings = { ...changed(changes), horizons: [options.horizon] };
    const { model } = await trainModel(history, validation.start, settings, executor);
    const { horizonScores } = await replay(history, model, [validation], executor);
    briers.push(horizonScores[0].model.brier);
  }
  const best = briers.indexOf(Math.min(...briers));
  return {
    options: changed(trials[best]),
    trials: trials.map((changes, index) => ({
      settings: Object.entries(changes)
        .map(([name, value]) => `${flagOf(name)} ${value}`)
        .join(' '),
      brier: briers[index],
      chosen: index === best,
    })),
  };
}
