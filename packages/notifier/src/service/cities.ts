// A city is a feed of live reports, with what is needed to evaluate its KPIs.
import { formatInstant, type InputsOf, parseOptions } from '@portent/domain';
import {
  type Context,
  digest,
  eventSubject,
  type FeedReaders,
  forEachSharedKey,
  Operations,
  pause,
  rawOptionsOf,
  type Records,
  remoteMiner,
  ServedAnalysis,
  STREAMS,
  type Work,
} from '@portent/runtime/service';
import { kpiUpdates } from '../alerts/kpi-conditions.ts';
import { CITY_INPUTS, kpiAnalysis } from '../kpi/analysis.ts';
import { kpiOptions } from '../kpi/options.ts';
import { AlertStore } from './alert-store.ts';
import { deleteCityCache } from './live-kpis/city-cache.ts';
import { evaluateLive } from './live-kpis/evaluate-live.ts';
import { readWholeFeed } from './live-kpis/read-feed.ts';
import type { NotifierContext } from './options.ts';

/** Each input is the name of a dataset, or empty. */
export type City = Record<keyof typeof CITY_INPUTS | 'name' | 'history', string> & {
  options: object | null;
  setMs: number;
};

export const CITY_DELETED = 'its city was deleted';

export function citiesIn({ broker }: Pick<Context, 'broker'>): Records<City> {
  return broker.records('cities');
}

/** The operation that last evaluated each city. */
export function evaluationsIn({ broker }: Pick<Context, 'broker'>): Records<string> {
  return broker.records('evaluations');
}

export const feedReaders: FeedReaders = {
  reports: async (context, feed) => (await readWholeFeed(context, feed)).whole(),
};

/** Checks a city's datasets and options as it does those of a request. */
export const servedKpis = new ServedAnalysis('notifier', kpiAnalysis, feedReaders);

const CITY_DATASETS = { ...CITY_INPUTS, history: 'reports?' } as const;
/** Loads a city's datasets, without its feed. */
const cityLoader = new ServedAnalysis('notifier', { ...kpiAnalysis, inputs: CITY_DATASETS }, feedReaders);

/** Evaluates a city's KPIs from its history and its live reports, and updates its alerts. */
export const cityWork: Work<{ feed: string }> = {
  service: 'notifier',
  name: 'city-kpi',
  async run({ feed }, context, executor, operation) {
    const city = await citiesIn(context).require(feed, `cities/${feed}`);
    const loaded = await cityLoader.load(context, city);
    const { history, ...inputs } = loaded as InputsOf<typeof CITY_DATASETS>;
    const options = parseOptions(kpiOptions, rawOptionsOf(city.options));
    const { kpi, completeMs, sequence, effort } = await evaluateLive(
      context,
      { feed, inputs, history, options },
      { executor, mineRules: remoteMiner(context) },
    );
    context.log.debug({ feed, ...effort }, 'a city was evaluated');
    await new AlertStore(context).apply(`kpi-${feed}`, [city.setMs, sequence], (state) =>
      kpiUpdates(state, feed, kpi, formatInstant(completeMs), (key) => digest('kpi', feed, key)),
    );
    await evaluationsIn(context).put(feed, operation);
    return { kpi };
  },
};

/**
 * Starts an evaluation whenever the city or its feed has changed. The request id follows from the state of both, so each
 * state is evaluated once, also while the city passes from one replica to another.
 */
async function evaluateCity(context: NotifierContext, feed: string): Promise<void> {
  const { broker, settings, signal } = context;
  const operations = new Operations(broker);
  let latest: { id: string; setMs: number } | undefined;
  do {
    const [city, last] = await Promise.all([
      citiesIn(context).get(feed),
      broker.last(STREAMS.reports, eventSubject('reports', feed)),
    ]);
    if (!city || !last) {
      await deleteCityCache(broker, feed);
      continue;
    }
    // New reports wait for the running evaluation, so that the next can build on it. A changed city does not.
    if (latest?.setMs === city.setMs && (await operations.find(latest.id))?.done === false) continue;
    // A quiet city is evaluated again before its result expires, so that its dashboard stays.
    const age = Math.floor((2 * Date.now()) / settings.keepResults.ms);
    const requestId = `city/${feed}/${city.setMs}/${last.seq}/${age}`;
    latest = { id: await operations.start(cityWork, { feed }, requestId), setMs: city.setMs };
  } while (await pause(context.options.kpiInterval.ms, signal));
}

export function evaluateCities(context: NotifierContext): Promise<void> {
  return forEachSharedKey(context, 'cities', () => citiesIn(context).ids(), evaluateCity);
}
