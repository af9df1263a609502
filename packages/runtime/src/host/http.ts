import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { type ErrorCode, PortentError, toFailure } from '@portent/domain';
import { type AccessControl, readSecret } from '../grpc/access.ts';
import { hostAndPort } from '../grpc/server.ts';
import type { Context, Page } from '../service/service.ts';
import { isLoopback } from './settings.ts';

export type Routes = Record<string, (query: URLSearchParams, request: IncomingMessage) => Promise<Page>>;

const STATUSES: Partial<Record<ErrorCode, number>> = {
  input: 400,
  unauthenticated: 401,
  denied: 403,
  missing: 404,
  limit: 429,
  unavailable: 503,
};

async function pageFor(
  { settings }: Context,
  access: AccessControl,
  routes: Routes,
  request: IncomingMessage,
): Promise<Page> {
  // Otherwise any web page could reach a port on loopback, through a name of its own that points there.
  if (
    isLoopback(settings.host) &&
    !settings.tokens &&
    !isLoopback((request.headers.host ?? '').replace(/:\d+$/, ''))
  ) {
    throw new PortentError('denied', 'Ask for this page as localhost, or start Portent with --tokens.');
  }
  access.admit(request.headers.authorization, 'read');
  const [path, query] = (request.url ?? '').split(/\?(.*)/);
  if (!Object.hasOwn(routes, path))
    throw new PortentError('missing', `There is no such page. There are: ${Object.keys(routes).join(', ')}.`);
  return routes[path](new URLSearchParams(query), request);
}

export async function listenHttp(
  context: Context,
  access: AccessControl,
  routes: Routes,
): Promise<{ server: Server; url: string }> {
  const { host, httpPort, tlsCert, tlsKey, tlsClientCa } = context.settings;
  const answer = (request: IncomingMessage, response: ServerResponse): void => {
    const send = (status: number, { contentType, body }: Page): void => {
      if (status === 401) response.setHeader('WWW-Authenticate', 'Basic realm="Portent"');
      response
        .writeHead(status, {
          'Content-Type': contentType,
          'X-Content-Type-Options': 'nosniff',
          'Cache-Control': 'no-store',
          'X-Frame-Options': 'DENY',
        })
        .end(body);
    };
    pageFor(context, access, routes, request).then(
      (page) => send(200, page),
      (error: unknown) => {
        const { code, message } = toFailure(error);
        send(STATUSES[code] ?? 500, { contentType: 'text/plain; charset=utf-8', body: `${message}\n` });
      },
    );
  };
  const server =
    tlsCert && tlsKey
      ? createTlsServer(
          {
            cert: readSecret(tlsCert),
            key: readSecret(tlsKey),
            ...(tlsClientCa && { ca: readSecret(tlsClientCa), requestCert: true }),
          },
          answer,
        )
      : createServer(answer);
  await once(server.listen(httpPort, host), 'listening').catch((cause: NodeJS.ErrnoException) => {
    const reason = cause.code === 'EADDRINUSE' ? 'the port is in use' : cause.message;
    throw new PortentError(
      'state',
      `Cannot listen on ${hostAndPort(host, httpPort)}: ${reason}. Check --host and --http-port.`,
      { cause },
    );
  });
  return {
    server,
    url: `${tlsCert ? 'https' : 'http'}://${hostAndPort(host, (server.address() as AddressInfo).port)}`,
  };
}
