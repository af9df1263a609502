// Finds the KPIs that a mail's charts are drawn from.
import type { Context } from '@portent/runtime/service';
import { isAboutReports } from '../alerts/roles.ts';
import type { DigestEntry } from '../delivery/digest-entries.ts';
import { type RecentKpis, recentKpis, type ScopeChart, scopeCharts } from '../delivery/scope-charts.ts';
import { evaluationsIn } from './cities.ts';
import { kpisOf } from './latest-kpis.ts';
import { roleScopeOf, type Subscription } from './subscriptions.ts';

/** Mail programs cut a mail off at about 100 KB. */
const MAX_CHARTS = 3;
/** A period's mails go out together, so a result is read once for all of them and then let go. */
const KEEP_MS = 60_000;
/** A mail does not wait longer than this for its charts. */
const PATIENCE_MS = 30_000;

const byOperation = new Map<string, Promise<RecentKpis | undefined>>();

async function recentKpisOf(context: Context, feed: string): Promise<RecentKpis | undefined> {
  const operation = await evaluationsIn(context).get(feed);
  if (!operation) return undefined;
  if (!byOperation.has(operation)) {
    const reading = kpisOf({ ...context, signal: AbortSignal.timeout(PATIENCE_MS) }, operation);
    byOperation.set(
      operation,
      reading.then((result) => result && recentKpis(result)),
    );
    setTimeout(() => byOperation.delete(operation), KEEP_MS).unref();
  }
  return byOperation.get(operation);
}

/** The charts of each city that has an alert firing in the mail. If its KPIs cannot be read, the mail goes without. */
export async function mailCharts(
  context: Context,
  subscription: Subscription,
  entries: DigestEntry[],
): Promise<ScopeChart[]> {
  const { scope, places, topics } = subscription.filter;
  const reader = { scope: scope ?? roleScopeOf(subscription), places, topics };
  const firing = entries.filter((entry) => isAboutReports(entry) && entry.status === 'firing');
  const charts: ScopeChart[] = [];
  for (const feed of new Set(firing.map((entry) => entry.feed))) {
    try {
      const recent = await recentKpisOf(context, feed);
      const alerts = firing.filter((entry) => entry.feed === feed);
      if (recent) charts.push(...scopeCharts(feed, recent, reader, alerts));
    } catch (error) {
      context.log.warn({ feed, reason: (error as Error).message }, 'a mail goes without its charts');
    }
  }
  return charts.slice(0, MAX_CHARTS);
}
