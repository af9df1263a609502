import { isId } from '@portent/domain';
import {
  outlookEndingIn,
  readOrSkip,
  scorecardsIn,
  scoresIn,
  STREAMS,
  workOn,
} from '@portent/runtime/service';
import { EMPTY_SCORECARD, type Scorecard, summaryOf, withTick } from '../scorecard/scorecard.ts';
import type { NotifierContext } from './options.ts';

export const SCORING_CONSUMER = 'scorecards';

/** Takes each tick's forecasts into the scorecard of their feed, in the order of the stream. */
export function scoreForecasts(context: NotifierContext): Promise<void> {
  const { broker, options } = context;
  return workOn(context, {
    stream: STREAMS.findings,
    consumer: SCORING_CONSUMER,
    async work(message) {
      const tick = await outlookEndingIn(context, STREAMS.findings, message);
      if (!tick || !isId(tick.feed)) return;
      const card = await scorecardsIn<Scorecard>(broker).update(
        tick.feed,
        (known = EMPTY_SCORECARD) =>
          readOrSkip(context, message, () => withTick(known, tick, options)) ?? known,
      );
      await scoresIn(broker).put(tick.feed, summaryOf(card));
    },
  });
}
