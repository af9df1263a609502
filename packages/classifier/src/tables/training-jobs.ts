import type { Job, ShardRunner } from '@portent/domain';
import { fitColumn, type Fitted } from './fit-features.ts';
import type { BaseModel, Encoding, TrainingSet } from './methods/method.ts';
import { METHODS } from './methods/registry.ts';
import { recountJob } from './recount.ts';
import { columnJob, gatherJob, openSample, type Sample } from './selection.ts';
import { surveyJob } from './survey.ts';

type Settings = Pick<TrainingSet, 'options' | 'classes'>;

interface FoldSettings extends Settings {
  /** One for each fold. */
  encodings: Encoding[];
}

interface FoldSample {
  fold: number;
  sample: Sample;
}

/** A job whose shards are given, and whose result is their parts. */
function mapJob<Shared, Shard, Part>(
  name: string,
  run: (shared: Shared, shard: Shard) => Part,
): Job<{ shared: Shared; shards: Shard[]; small: boolean }, Shared, Shard, Part, Part[]> {
  return { name, plan: (plan) => plan, run, merge: (parts) => parts };
}

function trainingSet(
  { options, classes, encodings }: FoldSettings,
  { fold, sample }: FoldSample,
): TrainingSet {
  return { sample, encoding: encodings[fold], classes, options };
}

/** Finds the cuts or the common values of each column, for each fold. */
export const fitJob = mapJob(
  'classify.fit-features',
  (
    { options, classes, columns }: Settings & { columns: { index: number; name: string }[] },
    sample: Sample,
  ): Fitted[] => {
    const part = openSample(sample);
    return columns.map(({ index, name }) => fitColumn(name, part[index], sample.labels, classes, options));
  },
);

/** Learns one base model from each sample. */
export const learnJob = mapJob('classify.rules', (settings: FoldSettings, shard: FoldSample) =>
  METHODS[settings.options.method].learn(trainingSet(settings, shard)),
);

/** Joins the base models of each fold. */
export const combineJob = mapJob(
  'classify.finish',
  (settings: FoldSettings, shard: FoldSample & { models: BaseModel[] }) =>
    METHODS[settings.options.method].combine(shard.models, trainingSet(settings, shard)),
);

/** Every job that training hands to the executor. */
export const trainingJobs: ShardRunner[] = [
  columnJob,
  gatherJob,
  fitJob,
  learnJob,
  combineJob,
  recountJob,
  surveyJob,
];
