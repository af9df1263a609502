// Decides when a feed's rules are trained, and says so in words. All times are those of the feed's readings.
import { DAY_MS, counted, formatDuration, formatInstant, formatLocal, HOUR_MS } from '@portent/domain';

export interface FeedHistory {
  firstMs: number;
  /** The last tick that has been forecast. */
  nowMs: number;
  timezone: string;
  /** The last training: the time up to which it had readings, and a sentence on how it ended. */
  last: { untilMs: number; outcome: string } | undefined;
}

export interface Schedule {
  trainAfter: { ms: number };
  retrainEvery: { ms: number };
}

function wordLength(ms: number): string {
  if (ms < HOUR_MS) return 'less than an hour';
  return ms < 2 * DAY_MS
    ? counted(Math.floor(ms / HOUR_MS), 'hour')
    : counted(Math.floor(ms / DAY_MS), 'day');
}

/** Whether rules are to be trained now, with the reason as sentences. */
export function planTraining(
  { firstMs, nowMs, timezone, last }: FeedHistory,
  { trainAfter, retrainEvery }: Schedule,
): { isDue: boolean; words: string } {
  if (last) {
    const dueMs = last.untilMs + retrainEvery.ms;
    if (nowMs < dueMs)
      return {
        isDue: false,
        words: `${last.outcome} The next training is at ${formatLocal(formatInstant(dueMs), timezone)}.`,
      };
  } else if (nowMs - firstMs < trainAfter.ms) {
    return {
      isDue: false,
      words: `Rules are trained once there are readings of ${formatDuration(trainAfter.ms)}; so far they cover ${wordLength(nowMs - firstMs)}.`,
    };
  }
  return { isDue: true, words: 'Rules are being trained.' };
}
