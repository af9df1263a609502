import { ALERT_KINDS, checkId, PortentError, quote, SEVERITIES } from '@portent/domain';
import { type Host, jsonReply, readQuery, type Route, type Task } from '@portent/runtime/service';
import { type AlertFilter, matches, SCOPE } from '../alerts/filter.ts';
import { AlertStore } from '../service/alert-store.ts';

const PARAMETERS = ['feed', 'kinds', 'leastSeverity', 'places', 'topics', 'scope'] as const;

function among<Word extends string>(words: readonly Word[], parameter: string, text: string): Word {
  const word = words.find((known) => known === text);
  if (word) return word;
  throw new PortentError('input', `${parameter} must be among ${words.join(', ')}; found ${quote(text)}.`);
}

function listIn(text: string = ''): string[] {
  return text.split(',').filter((entry) => entry !== '');
}

/** An empty parameter selects all, as an empty field of a filter does. */
function filterOf(query: URLSearchParams): AlertFilter {
  const { feed, kinds, leastSeverity, places, topics, scope } = readQuery(query, PARAMETERS);
  if (scope && !SCOPE.test(scope))
    throw new PortentError('input', 'scope must be city, district/NAME or area/NAME.');
  return {
    feed: feed ? checkId(feed, 'feed') : null,
    kinds: listIn(kinds).map((kind) => among(ALERT_KINDS, 'kinds', kind)),
    leastSeverity: leastSeverity ? among(SEVERITIES, 'least-severity', leastSeverity) : null,
    places: listIn(places),
    topics: listIn(topics),
    scope: scope || null,
  };
}

export const alertsTask: Task<AlertFilter, string> = {
  name: 'alerts',
  async run(filter, context) {
    const firing = await new AlertStore(context).firing();
    const alerts = firing.filter((alert) => matches(filter, alert)).sort((a, b) => (a.id < b.id ? -1 : 1));
    return JSON.stringify({ alerts });
  },
};

export function alertsRoute(host: Host): Route {
  return {
    path: '/v1/alerts',
    respond: async ({ query }) => jsonReply(await host.offload(alertsTask, filterOf(query))),
  };
}
