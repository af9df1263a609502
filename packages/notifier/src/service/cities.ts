// A city is a feed of live reports, with what is needed to evaluate its KPIs.
import {
  dataRefOf,
  DAY_MS,
  Dictionary,
  formatInstant,
  type InputsOf,
  type LiveReport,
  missingResource,
  parseOptions,
  type ReportBatch,
  type ReportsData,
  TimeZone,
} from '@portent/domain';
import {
  type Context,
  digest,
  eventSubject,
  type FeedReaders,
  Operations,
  pause,
  rawOptionsOf,
  readOrSkip,
  readVersioned,
  type Records,
  remoteMiner,
  replay,
  ServedAnalysis,
  STREAMS,
  type Work,
} from '@portent/runtime/service';
import * as z from 'zod/mini';
import { kpiUpdates } from '../alerts/kpi-conditions.ts';
import { CITY_INPUTS, evaluateKpis, kpiAnalysis } from '../kpi/analysis.ts';
import { dateOf } from '../kpi/calendar.ts';
import { kpiOptions } from '../kpi/options.ts';
import { AlertStore } from './alert-store.ts';
import type { NotifierContext } from './options.ts';

/** Each input is the name of a dataset, or empty. */
export type City = Record<keyof typeof CITY_INPUTS | 'name' | 'history', string> & {
  options: object | null;
  setMs: number;
};

export const CITY_DELETED = 'its city was deleted';

const storedBatch = z.object({
  reports: z.array(
    z.object({
      id: z.string(),
      time: z.iso.datetime(),
      category: z.string(),
      subcategory: z.string(),
      area: z.string(),
      lat: z.nullable(z.number()),
      lon: z.nullable(z.number()),
      closeTime: z.optional(z.iso.datetime()),
      open: z.optional(z.boolean()),
    }),
  ),
  completeMs: z.optional(z.number().check(z.gt(0), z.lt(Date.UTC(2200, 0)))),
  isUnordered: z.optional(z.boolean()),
  withdrawn: z.optional(z.array(z.string())),
});

export function citiesIn({ broker }: Pick<Context, 'broker'>): Records<City> {
  return broker.records('cities');
}

/** The operation that last evaluated each city. */
export function evaluationsIn({ broker }: Pick<Context, 'broker'>): Records<string> {
  return broker.records('evaluations');
}

/**
 * Reads a feed's stored reports as a dataset. Also gives the time up to which they are complete, and the sequence of
 * the last batch. A report that comes again under its id replaces the earlier one.
 */
async function readFeed(
  context: Context,
  feed: string,
): Promise<{ data: ReportsData; completeMs: number; sequence: number }> {
  const reports = new Map<unknown, LiveReport>();
  let completeMs = 0;
  let sequence = 0;
  for await (const message of replay(context.broker, STREAMS.reports, eventSubject('reports', feed))) {
    const batch: ReportBatch | undefined = readOrSkip(context, message, () =>
      storedBatch.parse(readVersioned(message.data)),
    );
    for (const report of batch?.reports ?? []) {
      reports.set(report.id || report, report);
      if (!batch?.isUnordered) completeMs = Math.max(completeMs, Date.parse(report.time!) - 1);
    }
    for (const id of batch?.withdrawn ?? []) reports.delete(id);
    completeMs = Math.max(completeMs, batch?.completeMs ?? 0);
    sequence = message.seq;
  }
  const all = [...reports.values()];
  const categories = new Dictionary();
  const subcategories = new Dictionary();
  const areas = new Dictionary();
  const coded = (name: 'category' | 'subcategory' | 'area', codes: Dictionary): Int32Array =>
    Int32Array.from(all, (report) => (report[name] === '' ? -1 : codes.codeOf(report[name])));
  const closedMs = Float64Array.from(all, ({ closeTime, open }) =>
    open ? Infinity : Date.parse(closeTime ?? ''),
  );
  const part = {
    timesMs: Float64Array.from(all, ({ time }) => Date.parse(time!)),
    lats: Float64Array.from(all, ({ lat, lon }) =>
      lon === null || (lat === 0 && lon === 0) ? NaN : (lat ?? NaN),
    ),
    lons: Float64Array.from(all, ({ lon }) => lon ?? NaN),
    categories: coded('category', categories),
    subcategories: coded('subcategory', subcategories),
    areas: coded('area', areas),
    ...(!closedMs.every(Number.isNaN) && { closedMs }),
  };
  return {
    data: {
      categories: categories.texts,
      subcategories: subcategories.texts,
      areas: areas.texts,
      parts: [dataRefOf(part)],
    },
    completeMs,
    sequence,
  };
}

export const feedReaders: FeedReaders = {
  reports: async (context, feed) => (await readFeed(context, feed)).data,
};

/** Checks and loads a city's datasets as it does those of a request. */
export const servedKpis = new ServedAnalysis('notifier', kpiAnalysis, feedReaders);

/** Evaluates a city's KPIs from its history and its live reports, and updates its alerts. */
export const cityWork: Work<{ feed: string }> = {
  service: 'notifier',
  name: 'city-kpi',
  async run({ feed }, context, executor, operation) {
    const city = await citiesIn(context).get(feed);
    if (!city) throw missingResource(`cities/${feed}`);
    const { data, completeMs, sequence } = await readFeed(context, feed);
    const { reports: history, ...inputs } = (await servedKpis.load(context, {
      ...city,
      reports: city.history || `feeds/${feed}`,
    } as object)) as InputsOf<typeof kpiAnalysis.inputs>;
    const options = parseOptions(kpiOptions, rawOptionsOf(city.options));
    // Only days that are over count as covered, so a period is compared once it has closed.
    const to = dateOf(Math.floor(new TimeZone(options.timezone).wallMs(completeMs + 1) / DAY_MS) - 1);
    const kpi = await evaluateKpis(
      city.history ? [history, data] : [data],
      inputs,
      { ...options, to },
      { executor, mineRules: remoteMiner(context) },
    );
    await new AlertStore(context).apply(`kpi-${feed}`, [city.setMs, sequence], (state) =>
      kpiUpdates(state, feed, kpi, formatInstant(completeMs), (key) => digest('kpi', feed, key)),
    );
    await evaluationsIn(context).put(feed, operation);
    return { kpi };
  },
};

/** All replicas derive the same request id from the feed's state, and so start one operation between them. */
export async function evaluateCities(context: NotifierContext): Promise<void> {
  const { broker, signal, settings } = context;
  do {
    for (const feed of await citiesIn(context).ids()) {
      const [city, last] = await Promise.all([
        citiesIn(context).get(feed),
        broker.last(STREAMS.reports, eventSubject('reports', feed)),
      ]);
      // A quiet city is evaluated again before its result expires, so that its dashboard stays.
      const age = Math.floor((2 * Date.now()) / settings.keepResults.ms);
      if (city && last)
        await new Operations(broker).start(
          cityWork,
          { feed },
          `city/${feed}/${city.setMs}/${last.seq}/${age}`,
        );
    }
  } while (await pause(context.options.kpiInterval.ms, signal));
}
