import {
  ensureConsumer,
  forecastSubject,
  nanos,
  serveAnalyses,
  type Service,
  STREAMS,
} from '@portent/runtime/service';
import { notifierAnalyses } from '../analyses.ts';
import { alertsRoute, alertsTask } from '../http/alerts-route.ts';
import { consoleRoutes, consoleTask, dashboardTask } from '../http/console-routes.ts';
import { eventsRoute } from '../http/events-route.ts';
import { newOutlooksTask } from '../http/outlook-watch.ts';
import { AlertStore } from './alert-store.ts';
import { cityWork, evaluateCities, feedReaders } from './cities.ts';
import { deliver, forgetOldFailures } from './deliveries.ts';
import { alertOnFeeds } from './feed-alerts.ts';
import { notifierApi } from './notifier-api.ts';
import { type NotifierOptions, parseNotifierOptions } from './options.ts';
import { scoreForecasts, SCORING_CONSUMER } from './scoring.ts';
import { sweepAlerts } from './sweep.ts';
import { alertOnConditions, CONDITIONS_CONSUMER } from './watchers.ts';

const analyses = await serveAnalyses('notifier', notifierAnalyses, feedReaders);

export const service: Service<NotifierOptions> = {
  name: 'notifier',
  parseOptions: parseNotifierOptions,
  async prepare(context) {
    const { broker, settings } = context;
    await new AlertStore(context).upgrade();
    // One at a time among all replicas, since hysteresis depends on the order.
    await ensureConsumer(broker, STREAMS.findings, {
      durable_name: CONDITIONS_CONSUMER,
      max_ack_pending: 1,
      ack_wait: nanos(settings.lease.ms),
    });
    await ensureConsumer(broker, STREAMS.findings, {
      durable_name: SCORING_CONSUMER,
      filter_subject: forecastSubject('*'),
      max_ack_pending: 1,
      ack_wait: nanos(settings.lease.ms),
    });
  },
  apis: (host) => ({ NotifierService: { ...analyses.handlers(host), ...notifierApi(host) } }),
  routes: (host) => [...consoleRoutes(host), alertsRoute(host), eventsRoute(host)],
  work: [...analyses.work, cityWork],
  jobs: analyses.jobs,
  tasks: [consoleTask, dashboardTask, alertsTask, newOutlooksTask],
  routines: [
    alertOnConditions,
    alertOnFeeds,
    scoreForecasts,
    sweepAlerts,
    evaluateCities,
    deliver,
    forgetOldFailures,
  ],
};
