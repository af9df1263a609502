import { ensureConsumer, nanos, type Service, STREAMS } from '@portent/runtime/service';
import { notifierApi } from './notifier-api.ts';
import { notifierOptions, notifierSettings } from './options.ts';
import { alertOnFindings, FINDINGS_CONSUMER, watchTheClock } from './watchers.ts';

export const service: Service = {
  name: 'notifier',
  options: notifierOptions,
  async prepare({ broker, settings, given }) {
    notifierSettings(given);
    // One at a time among all replicas, since hysteresis depends on the order.
    await ensureConsumer(broker, STREAMS.findings, {
      durable_name: FINDINGS_CONSUMER,
      max_ack_pending: 1,
      ack_wait: nanos(settings.lease.ms),
    });
  },
  apis: (host) => ({ NotifierService: notifierApi(host) }),
  work: [],
  jobs: [],
  tasks: [],
  routines: [alertOnFindings, watchTheClock],
};
