// Keeps the pages of other origins out. A browser lends them its place in the network, its cached password and its
// client certificate, so neither listening on loopback nor asking for a token does that.
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { PortentError, quote } from '@portent/domain';
import { isLoopback, type Settings } from '../host/settings.ts';

export type GuardSettings = Pick<Settings, 'host' | 'tokens' | 'tlsCert' | 'publicUrl'>;

export interface GuardedRequest {
  path: string;
  headers: IncomingHttpHeaders;
  /** Whether answering it would change something. */
  hasEffects: boolean;
}

/** Names that nobody can register in the public DNS: one label alone, or a suffix for private networks. */
const PRIVATE_NAME = /^[^.]+$|\.(local|localhost|internal|svc|home\.arpa)$/;

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** Against DNS rebinding, in which a page points its own name at this machine and so counts as the same origin. */
function checkHost({ host, tokens, tlsCert, publicUrl }: GuardSettings, request: GuardedRequest): void {
  // A browser keeps a password for the name that asked for it, and checks a certificate against the name.
  if (tokens || tlsCert) return;
  const name = parseUrl(`http://${request.headers.host ?? ''}`)?.hostname ?? '';
  if (isLoopback(name) || (publicUrl && name === new URL(publicUrl).hostname)) return;
  if (!isLoopback(host)) {
    const isAddress = isIP(name.replace(/^\[|\]$/g, '')) !== 0;
    if (isAddress || PRIVATE_NAME.test(name) || name === hostname().toLowerCase()) return;
    // Scrapers ask under whatever name their discovery gives them, and the first release gave its page to any name.
    if (request.path === '/metrics' || request.path === '/') return;
  }
  throw new PortentError(
    'denied',
    `Portent does not know itself as ${quote(name)}. Ask for this page as localhost, or start Portent with --tokens, or name this address with --public-url.`,
  );
}

function isOwn({ publicUrl }: GuardSettings, headers: IncomingHttpHeaders, address: string): boolean {
  const url = parseUrl(address);
  if (!url?.host) return false;
  if (publicUrl && url.origin === new URL(publicUrl).origin) return true;
  // A page of another origin cannot set a header of its own without a preflight, and none is ever granted.
  const forwarded = String(headers['x-forwarded-host'] ?? '').split(',')[0];
  return [headers.host, forwarded].some((host) => host?.trim().toLowerCase() === url.host);
}

function isForeign(settings: GuardSettings, { headers, hasEffects }: GuardedRequest): boolean {
  const site = headers['sec-fetch-site'];
  if (site !== undefined) {
    const isFollowedLink = headers['sec-fetch-dest'] === 'document' && !hasEffects;
    return site !== 'same-origin' && site !== 'none' && !isFollowedLink;
  }
  // Browsers send Sec-Fetch-Site only over HTTPS and to loopback.
  if (headers.origin !== undefined) return !isOwn(settings, headers, headers.origin);
  // That leaves programs, and a browser's GET of an image or a link, whose reply the page cannot read. It must not
  // start work either, unless it shows that it comes from a page of ours.
  const isBrowser = headers['user-agent']?.startsWith('Mozilla/') === true;
  const hasBearerToken = /^bearer /i.test(headers.authorization ?? '');
  const needsProof = hasEffects && isBrowser && !hasBearerToken;
  return needsProof && !isOwn(settings, headers, headers.referer ?? '');
}

export function checkOrigin(settings: GuardSettings, request: GuardedRequest): void {
  checkHost(settings, request);
  if (isForeign(settings, request)) {
    throw new PortentError(
      'denied',
      "A browser may ask for this only from Portent's own pages. Behind a proxy, pass the Host header on, or name the proxy's address with --public-url.",
    );
  }
}
