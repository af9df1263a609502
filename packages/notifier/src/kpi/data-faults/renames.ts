// A category that stops just as a new one starts has been renamed. That is a change of the data, not of the city.
import { addTo, commandLine, quote, sum } from '@portent/domain';
import { dateOf } from '../calendar.ts';
import type { KpiContext } from '../context.ts';
import type { Counted } from '../count-job.ts';
import type { SeriesKey } from '../series.ts';

type Topic = Omit<SeriesKey, 'place'>;

/** Some topics that end, and the new ones that take their reports from `day` on. */
export interface Renaming {
  day: number;
  /** The last day on which one of the new topics starts. */
  lastDay: number;
  from: Topic[];
  to: Topic[];
}

interface History {
  topic: Topic;
  /** Reports by day. */
  days: Map<number, number>;
  firstDay: number;
}

/** The old names may linger, and the new ones come into use, over this many days. */
const OVERLAP_DAYS = 31;
/** Rates before and after are taken over up to this many days. */
const WINDOW_DAYS = 90;
/** With fewer reports than this in a window, a start or an end may be chance. */
const LEAST_REPORTS = 25;
/** A topic has ended if its rate falls below this share. */
const ENDED_SHARE = 0.05;
/** The old and the new rate must agree within this factor. */
const RATE_FACTOR = 3;
const NAMED_TOPICS = 3;

function historyOf(topic: Topic, parts: Map<number, number>[]): History {
  const days = new Map<number, number>();
  for (const part of parts) for (const [day, count] of part) addTo(days, day, count);
  return { topic, days, firstDay: [...days.keys()].reduce((first, day) => Math.min(first, day), Infinity) };
}

/** The reports from one day up to but not including another. */
function countOf({ days }: History, from: number, to: number): number {
  let total = 0;
  for (const [day, count] of days) if (day >= from && day < to) total += count;
  return total;
}

function renamingsAmong(histories: History[], { firstDay, lastDay }: KpiContext['coverage']): Renaming[] {
  const isNew = (history: History): boolean => {
    const count = countOf(history, history.firstDay, history.firstDay + WINDOW_DAYS);
    const missedBefore =
      (count * (history.firstDay - firstDay)) / Math.min(WINDOW_DAYS, lastDay + 1 - history.firstDay);
    return Math.min(count, missedBefore) >= LEAST_REPORTS;
  };
  const starters = histories.filter(isNew).sort((a, b) => a.firstDay - b.firstDay);
  const taken = new Set<History>();
  const renamings: Renaming[] = [];
  for (const starter of starters) {
    if (taken.has(starter)) continue;
    const day = starter.firstDay;
    const daysBefore = Math.min(WINDOW_DAYS, day - firstDay);
    const daysAfter = Math.min(WINDOW_DAYS, lastDay + 1 - day);
    const quietFrom = day + Math.min(OVERLAP_DAYS, Math.floor(daysAfter / 2));
    const rateBefore = (history: History): number => countOf(history, day - daysBefore, day) / daysBefore;
    const ended = histories.filter((history) => {
      const expected = rateBefore(history) * Math.min(WINDOW_DAYS, lastDay + 1 - quietFrom);
      const wasBusy = rateBefore(history) * daysBefore >= LEAST_REPORTS && expected >= LEAST_REPORTS;
      const rateSince = countOf(history, quietFrom, Infinity) / (lastDay + 1 - quietFrom);
      const isQuiet = countOf(history, quietFrom, quietFrom + WINDOW_DAYS) <= ENDED_SHARE * expected;
      return !taken.has(history) && wasBusy && isQuiet && rateSince <= ENDED_SHARE * rateBefore(history);
    });
    const begun = starters.filter(
      (other) => !taken.has(other) && other.firstDay >= day && other.firstDay <= day + OVERLAP_DAYS,
    );
    const ratio =
      sum(begun.map((history) => countOf(history, day, day + daysAfter))) /
      daysAfter /
      sum(ended.map(rateBefore));
    if (!(ratio <= RATE_FACTOR && ratio >= 1 / RATE_FACTOR)) continue;
    const busiestFirst = (some: History[]): Topic[] =>
      some
        .map((history) => ({ history, count: countOf(history, day - daysBefore, day + daysAfter) }))
        .sort((a, b) => b.count - a.count)
        .map(({ history }) => history.topic);
    renamings.push({
      day,
      lastDay: begun.at(-1).firstDay,
      from: busiestFirst(ended),
      to: busiestFirst(begun),
    });
    for (const history of [...ended, ...begun]) taken.add(history);
  }
  return renamings;
}

/** Among the categories, and among the sub-categories of each category that stays. */
export function findRenamings({ topicDays }: Counted, { coverage }: KpiContext): Renaming[] {
  const named = [...topicDays].filter(([category]) => category >= 0);
  const ofCategories = renamingsAmong(
    named.map(([category, subcategories]) =>
      historyOf({ category, subcategory: -1 }, [...subcategories.values()]),
    ),
    coverage,
  );
  const ofSubcategories = named.flatMap(([category, subcategories]) =>
    renamingsAmong(
      [...subcategories].flatMap(([subcategory, days]) =>
        subcategory < 0 ? [] : historyOf({ category, subcategory }, [days]),
      ),
      coverage,
    ),
  );
  return [...ofCategories, ...ofSubcategories];
}

export function isOfTopic(key: SeriesKey, { category, subcategory }: Topic): boolean {
  return key.category === category && (subcategory < 0 || key.subcategory === subcategory);
}

export function wordRenaming({ day, from, to }: Renaming, { categories, subcategories }: KpiContext): string {
  const nameOf = ({ category, subcategory }: Topic): string =>
    subcategories[subcategory] ?? categories[category];
  const list = (topics: Topic[]): string =>
    topics
      .slice(0, NAMED_TOPICS)
      .map((topic) => quote(nameOf(topic)))
      .join(', ') + (topics.length > NAMED_TOPICS ? ` and ${topics.length - NAMED_TOPICS} more` : '');
  const stops = from.length === 1 ? 'stops' : 'stop';
  const starts = to.length === 1 ? 'starts' : 'start';
  const flag =
    from.length + to.length === 2
      ? commandLine([`${nameOf(from[0])}=${nameOf(to[0])}`])
      : 'OLD=NEW for each pair';
  return (
    `Around ${dateOf(day)}, ${list(from)} ${stops} and ${list(to)} ${starts}. That looks like a renaming, so it raises no alerts. ` +
    `To count them as one, give --rename ${flag}.`
  );
}
