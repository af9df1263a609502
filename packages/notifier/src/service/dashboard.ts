import { checkId, type LiveOutlook, toFailure } from '@portent/domain';
import {
  type Context,
  forecastSubject,
  Operations,
  readOrSkip,
  readVersioned,
  replay,
  STREAMS,
  type Task,
} from '@portent/runtime/service';
import type { KpiResult } from '../kpi/result.ts';
import { AlertStore } from './alert-store.ts';
import { citiesIn, evaluationsIn } from './cities.ts';

async function latestKpis(context: Context, feed: string): Promise<KpiResult | undefined> {
  const operation = await evaluationsIn(context).get(feed);
  try {
    return operation
      ? ((await new Operations(context.broker).result(operation, context.signal)).kpi as KpiResult)
      : undefined;
  } catch (error) {
    if (toFailure(error).code !== 'missing') throw error;
    return undefined;
  }
}

async function latestForecasts(context: Context, feed: string): Promise<LiveOutlook['forecasts']> {
  const last = await context.broker.last(STREAMS.findings, forecastSubject(feed));
  const latest = last && readOrSkip(context, last, () => readVersioned<LiveOutlook>(last.data));
  if (!latest?.part) return latest?.forecasts ?? [];
  // The stations most at risk are in a tick's first part, which lies a little earlier.
  for await (const message of replay(
    context.broker,
    STREAMS.findings,
    forecastSubject(feed),
    Math.max(1, last!.seq - 100 * latest.part),
  )) {
    const outlook = readOrSkip(context, message, () => readVersioned<LiveOutlook>(message.data));
    if (outlook?.at === latest.at) return outlook.forecasts;
  }
  return [];
}

export const dashboardTask: Task<string | null, string> = {
  name: 'dashboard',
  async run(asked, context) {
    const forecasting = (await context.broker.subjects(STREAMS.findings, forecastSubject('*'))).map(
      (subject) => subject.split('.')[2],
    );
    const feeds = [...new Set([...(await citiesIn(context).ids()), ...forecasting])];
    const feed = checkId(asked ?? feeds[0] ?? 'none', 'feed');
    const [kpi, forecasts, firing] = await Promise.all([
      latestKpis(context, feed),
      latestForecasts(context, feed),
      new AlertStore(context).firing(),
    ]);
    const { dashboard } = await import('../kpi/page.ts');
    const notices = feeds.length === 0 ? ['No feed has forecasts or KPIs yet.'] : (kpi?.warnings ?? []);
    return dashboard(
      { kpi, forecasts, feeds, alerts: firing.filter((alert) => alert.feed === feed) },
      { source: `the feed ${feed}`, notices },
    );
  },
};
