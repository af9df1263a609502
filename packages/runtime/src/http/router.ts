import { PortentError, quote } from '@portent/domain';
import type { Route } from './route.ts';

export interface Match {
  route: Route;
  /** Still percent-encoded. */
  params: Record<string, string>;
}

function paramsOf(pattern: string, path: string): Match['params'] | undefined {
  const wanted = pattern.split('/');
  const found = path.split('/');
  if (wanted.length !== found.length) return undefined;
  const params: Match['params'] = {};
  for (const [index, segment] of wanted.entries()) {
    if (segment.startsWith(':') && found[index] !== '') params[segment.slice(1)] = found[index];
    else if (segment !== found[index]) return undefined;
  }
  return params;
}

/** The routes that have this path, whatever their method. */
export function matchesOf(routes: Route[], path: string): Match[] {
  return routes.flatMap((route) => {
    const params = paramsOf(route.path, path);
    return params ? [{ route, params }] : [];
  });
}

export function methodsOf({ method = 'GET' }: Route): string[] {
  return method === 'GET' ? ['GET', 'HEAD'] : [method];
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch (cause) {
    throw new PortentError('input', `${quote(segment)} in the path is not percent-encoded UTF-8.`, { cause });
  }
}

export function decodedParams({ params }: Match): Record<string, string> {
  return Object.fromEntries(Object.entries(params).map(([name, segment]) => [name, decoded(segment)]));
}

export function missingRoute(routes: Route[]): PortentError {
  const paths = routes
    .filter(({ method = 'GET' }) => method === 'GET')
    .map(({ path }) => path.replace(/:(\w+)/g, (_, name: string) => name.toUpperCase()));
  return new PortentError('missing', `There is no such page. There are: ${paths.sort().join(', ')}.`);
}
