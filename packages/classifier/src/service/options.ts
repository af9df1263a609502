import { duration, type OptionsOf, toggle, withDefault } from '@portent/domain';
import type { Context } from '@portent/runtime/service';

export const liveOptions = {
  trainAfter: withDefault(duration, '7d', "classifier: how much of a feed's history its first rules need"),
  retrainEvery: withDefault(
    duration,
    '7d',
    "classifier: how much of the feed's time passes between trainings",
  ),
  manualTraining: toggle('classifier: train rules only when asked to'),
};

export type LiveOptions = OptionsOf<typeof liveOptions>;
export type LiveContext = Context<LiveOptions>;
