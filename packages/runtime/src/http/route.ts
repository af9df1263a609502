import type { IncomingHttpHeaders } from 'node:http';
import type { Caller, Right } from '../grpc/access.ts';

export interface HttpRequest {
  /** The values of the path's parameters, decoded. */
  params: Record<string, string>;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Buffer>;
  caller: Caller;
  /** Fires when the reply has ended or the caller has left. That of a GET also fires when the server drains. */
  signal: AbortSignal;
}

/** Writes a body piece by piece. `send` resolves when the reader has room for more. */
export type BodyWriter = (send: (text: string) => Promise<void>) => Promise<void>;

export interface HttpReply {
  /** 200 unless given. */
  status?: number;
  /** The gRPC status that the metrics count it under. OK unless given. */
  grpcStatus?: number;
  contentType: string;
  /** They replace the default headers of the same name. */
  headers?: Record<string, string>;
  body: string | Uint8Array | BodyWriter;
}

export interface Route {
  /** GET unless given. A route for GET answers HEAD too. */
  method?: 'GET' | 'POST';
  /** A segment such as :feed is a parameter. */
  path: string;
  /** The right to read unless given. */
  right?: Right | ((query: URLSearchParams) => Right);
  /** Marks a GET that queues work. Like a POST, it is refused to a link on a page of another origin. */
  startsWork?: boolean;
  respond(request: HttpRequest): Promise<HttpReply>;
}

export const JSON_TYPE = 'application/json';

/** `text` is JSON already, since a large value is serialised on a worker thread. */
export function jsonReply(text: string): HttpReply {
  return { contentType: JSON_TYPE, body: `${text}\n` };
}
