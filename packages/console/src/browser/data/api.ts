// The console's side of the HTTP API.
import type { Outlook } from '@portent/domain';

export interface Feed {
  id: string;
  title: string | null;
  source: 'gbfs' | 'open311' | 'pushed';
  kind: 'readings' | 'reports' | 'rows';
  state: 'waiting' | 'live' | 'stale' | 'failing' | 'stopped';
  detail: string;
  timezone: string | null;
  stations: number;
  lastReading: string | null;
  lastSuccess: string | null;
  model: string | null;
  training: string | null;
}

export interface FeedOutlook extends Outlook {
  at: string;
  timezone: string | null;
}

export interface StationHistory {
  name: string | null;
  readings: { time: string; bikes: number | null; docks: number | null }[];
}

/** As proto3 JSON, which leaves out whatever is empty. */
export interface Silence {
  name: string;
  filter?: {
    feed?: string;
    places?: string[];
    topics?: string[];
    kinds?: string[];
    alertIds?: string[];
    scope?: string;
    leastSeverity?: string;
  };
  comment?: string;
  endTime: string;
}

/** The status of a request that got no answer. */
export const UNREACHABLE = 0;
export const NOT_FOUND = 404;
/** A plan may take 45 seconds. */
const TIMEOUT_MS = 60_000;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Paths are relative, for a proxy that adds a prefix. The page's own address may hold a password, which fetch refuses. */
export function urlOf(path: string): string {
  return new URL(path, location.origin + location.pathname).href;
}

async function request<Answer>(path: string, init: RequestInit = {}): Promise<Answer> {
  const response = await fetch(urlOf(path), { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(
    () => {
      throw new ApiError(UNREACHABLE, 'Portent does not answer. Check that it is running.');
    },
  );
  const body: unknown = await response.json().catch(() => undefined);
  if (response.ok && body !== undefined) return body as Answer;
  const { message = `The server's answer could not be read (HTTP ${response.status}).` } = (body ?? {}) as {
    message?: string;
  };
  throw new ApiError(response.status, message);
}

export function get<Answer>(path: string): Promise<Answer> {
  return request(path);
}

export function callNotifier<Answer>(method: string, message: object): Promise<Answer> {
  return request(`portent.v1.NotifierService/${method}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'Connect-Protocol-Version': '1' },
    body: JSON.stringify(message),
  });
}

export function feedPath(feed: string, ...rest: string[]): string {
  return ['v1/feeds', ...[feed, ...rest].map(encodeURIComponent)].join('/');
}

export async function listSilences(): Promise<Silence[]> {
  const all: Silence[] = [];
  let pageToken = '';
  do {
    const page = await callNotifier<{ silences?: Silence[]; nextPageToken?: string }>('ListSilences', {
      pageSize: 1000,
      pageToken,
    });
    all.push(...(page.silences ?? []));
    pageToken = page.nextPageToken ?? '';
  } while (pageToken);
  return all;
}
