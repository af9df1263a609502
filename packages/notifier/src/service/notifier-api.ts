import { randomUUID } from 'node:crypto';
import { DAY_MS, fieldError, formatInstant, idIn } from '@portent/domain';
import { digest, type Handlers, pageOf } from '@portent/runtime/service';
import { checkFilter, matches } from '../alerts/filter.ts';
import { AlertStore } from './alert-store.ts';
import { failuresIn } from './failures.ts';
import { kpiApi } from './kpi-api.ts';
import type { NotifierContext } from './options.ts';
import { resendFailures } from './resend-failures.ts';
import { silencesIn, silenceTest } from './silences.ts';
import { checkScope, subscriptionApi } from './subscription-api.ts';
import { watchAlerts } from './watch-alerts.ts';

const LONGEST_SILENCE_MS = 366 * DAY_MS;
const MAX_NAME_LENGTH = 100;

export function notifierApi(context: NotifierContext): Omit<Handlers<'NotifierService'>, 'EvaluateKpis'> {
  const silences = silencesIn(context.broker);
  return {
    ListAlerts: [
      'read',
      async (request) => {
        const filter = checkFilter(request.filter, 'filter');
        const firing = new Map(
          (await new AlertStore(context).firing())
            .filter((alert) => matches(filter, alert))
            .map((alert) => [alert.id, alert]),
        );
        const [alerts, nextPageToken] = await pageOf([...firing.keys()].sort(), request, (id) =>
          firing.get(id),
        );
        return { alerts, nextPageToken };
      },
    ],
    AcknowledgeAlert: [
      'write',
      async ({ id, by }) => {
        if (id === '') throw fieldError('id', 'is required.');
        if (by.length > MAX_NAME_LENGTH)
          throw fieldError('by', `must have at most ${MAX_NAME_LENGTH} characters.`);
        const alert = await new AlertStore(context).acknowledge(id, by || null);
        const isSilenced = await silenceTest(context.broker);
        return { ...alert, silenced: isSilenced(alert) };
      },
    ],
    WatchAlerts: [
      'subscribe',
      async function* (request, call) {
        checkScope(call, request.subscription);
        yield* watchAlerts(context, request, call);
      },
    ],
    ...subscriptionApi(context),
    ...kpiApi(context),
    ListDeliveryFailures: [
      'read',
      async (request) => {
        const [failures, nextPageToken] = await pageOf(await failuresIn(context).ids(), request, (id) =>
          failuresIn(context).get(id),
        );
        return { failures, nextPageToken };
      },
    ],
    ResendNotices: ['admin', (request) => resendFailures(context, request)],
    CreateSilence: [
      'write',
      async ({ requestId, filter, duration, comment }) => {
        if (!duration || duration.ms <= 0 || duration.ms > LONGEST_SILENCE_MS)
          throw fieldError('duration', 'must be positive, and at most a year.');
        const id = digest(requestId || randomUUID());
        return (
          await silences.create(id, {
            name: `silences/${id}`,
            filter: checkFilter(filter, 'filter'),
            comment,
            endTime: formatInstant(Date.now() + duration.ms),
          })
        ).value;
      },
    ],
    ListSilences: [
      'read',
      async (request) => {
        const [found, nextPageToken] = await pageOf(await silences.ids(), request, (id) => silences.get(id));
        return { silences: found, nextPageToken };
      },
    ],
    DeleteSilence: [
      'write',
      async ({ name }) => {
        await silences.require(idIn(name, 'silences'), name);
        await silences.delete(idIn(name, 'silences'));
        return {};
      },
    ],
  };
}
