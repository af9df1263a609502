// The console, and the city dashboard that it embeds. Both are drawn on a worker thread.
import type { ConsoleContext } from '@portent/console';
import { type Alert, checkId } from '@portent/domain';
import type { PageContext, TileChoice } from '@portent/report';
import {
  type Context,
  digest,
  feedIds,
  type Host,
  type HttpReply,
  latestOutlook,
  type Route,
  type Task,
} from '@portent/runtime/service';
import type { KpiResult } from '../kpi/result.ts';
import { AlertStore } from '../service/alert-store.ts';
import { citiesIn, evaluationsIn } from '../service/cities.ts';
import { latestKpis } from '../service/latest-kpis.ts';
import type { NotifierOptions } from '../service/options.ts';

async function alertsOf(context: Context, feed: string): Promise<Alert[]> {
  return (await new AlertStore(context).firing()).filter((alert) => alert.feed === feed);
}

function dashboardContext(feed: string, kpi: KpiResult | undefined, tiles: TileChoice): PageContext {
  const noKpis = `This feed has no KPIs yet. They come within a minute or two of its first reports, once its city is set up with: portent cities set ${feed}`;
  return { ...tiles, source: `the feed ${feed}`, notices: kpi?.warnings ?? [noKpis] };
}

/** A large city's page takes seconds to draw, and each open console asks for it every minute. */
let lastDashboard: { key: string; page: string } | undefined;

export const dashboardTask: Task<{ feed: string } & TileChoice, string> = {
  name: 'dashboard',
  async run({ feed, ...tiles }, context) {
    const [evaluation, alerts] = await Promise.all([
      evaluationsIn(context).get(feed),
      alertsOf(context, feed),
    ]);
    const key = digest(feed, evaluation, alerts, tiles);
    if (lastDashboard?.key === key) return lastDashboard.page;
    const kpi = await latestKpis(context, feed);
    const { dashboard } = await import('../kpi/page.ts');
    lastDashboard = { key, page: dashboard({ kpi, alerts }, dashboardContext(feed, kpi, tiles)) };
    return lastDashboard.page;
  },
};

export const consoleTask: Task<{ feed: string | undefined } & ConsoleContext, string> = {
  name: 'console',
  async run({ feed: asked, ...shown }, context) {
    const { consolePage, plainBody } = await import('@portent/console');
    const feeds = [...new Set([...(await citiesIn(context).ids()), ...(await feedIds(context.broker))])];
    const feed = asked ?? feeds[0];
    if (feed === undefined) return consolePage(shown, plainBody({ feeds, feed, alerts: [] }));
    const [kpi, outlook, alerts] = await Promise.all([
      latestKpis(context, feed),
      latestOutlook(context, feed),
      alertsOf(context, feed),
    ]);
    const dashboard = kpi && (await import('../kpi/page.ts')).dashboardBody({ kpi, alerts });
    return consolePage(shown, plainBody({ feeds, feed, outlook, alerts, dashboard }));
  },
};

function htmlReply(body: string): HttpReply {
  return { contentType: 'text/html; charset=utf-8', body };
}

export function consoleRoutes(host: Host<NotifierOptions>): Route[] {
  const { banner, tiles, tilesCredit } = host.options;
  return [
    {
      path: '/',
      async respond({ query, caller }) {
        const asked = query.get('feed');
        const feed = asked ? checkId(asked, 'feed') : undefined;
        const mayWrite = caller.right === 'write' || caller.right === 'admin';
        return htmlReply(await host.offload(consoleTask, { feed, mayWrite, banner, tiles, tilesCredit }));
      },
    },
    {
      path: '/dashboard',
      async respond({ query }) {
        const feed = checkId(query.get('feed') ?? '', 'feed');
        return htmlReply(await host.offload(dashboardTask, { feed, tiles, tilesCredit }));
      },
    },
  ];
}
