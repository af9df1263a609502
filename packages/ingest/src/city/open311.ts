// Open311 GeoReport v2.
import { PortentError, quote, toFailure } from '@portent/domain';
import { field, parseJson } from '../files/json.ts';
import { isClosedStatus } from './report-status.ts';

/** A service request's fields as they are written. One that it lacks is empty. */
export type ServiceRequest = Record<
  'id' | 'token' | 'time' | 'category' | 'lat' | 'lon' | 'status' | 'closed' | 'updated',
  string
>;

/** An entry of the list that a server sends in place of requests. */
export interface ServerError {
  code: string;
  description: string;
}

function textOf(record: unknown, ...names: string[]): string {
  const isText = (value: unknown): value is string | number =>
    ['string', 'number'].includes(typeof value) && value !== '';
  return String(names.map((name) => field(record, name)).find(isText) ?? '');
}

/** Reads JSON or XML. */
export async function parseDocument(name: string, text: string): Promise<unknown> {
  if (!text.trimStart().startsWith('<')) return parseJson(name, text.trim());
  try {
    if (/<!ENTITY/i.test(text)) throw new Error('it declares entities');
    const { XMLParser } = await import('fast-xml-parser');
    return new XMLParser({ parseTagValue: false, htmlEntities: true }).parse(text.trim(), true);
  } catch (cause) {
    throw new PortentError('input', `${name} cannot be read as Open311: ${toFailure(cause).message}.`, {
      cause,
    });
  }
}

function listIn(document: unknown): unknown[] | undefined {
  const root = field(document, 'service_requests') ?? field(document, 'requests') ?? document;
  if (Array.isArray(root)) return root as unknown[];
  // XML gives an empty element as an empty text, and a single child as itself.
  if (root === document) return undefined;
  const children = field(root, 'request');
  return children === undefined && root !== '' ? undefined : [children ?? []].flat();
}

/** The errors that a document holds in place of requests: the standard's list, or a single error. */
export function errorsIn(document: unknown): ServerError[] {
  const wrapper = field(document, 'errors') ?? field(document, 'service_requests') ?? document;
  const entries = [field(wrapper, 'error') ?? wrapper].flat();
  const errors = entries.map((entry) => {
    if (typeof entry === 'string') return { code: textOf(document, 'code', 'status'), description: entry };
    const isRequest = textOf(entry, 'service_request_id', 'token', 'requested_datetime', 'service_code');
    return isRequest
      ? { code: '', description: '' }
      : { code: textOf(entry, 'code'), description: textOf(entry, 'description', 'message', 'error') };
  });
  return errors.every(({ code, description }) => code || description) ? errors : [];
}

/** Undefined if the document is no list of requests. */
export function requestsIn(document: unknown): ServiceRequest[] | undefined {
  return listIn(document)?.map((request) => ({
    id: textOf(request, 'service_request_id'),
    token: textOf(request, 'token'),
    time: textOf(request, 'requested_datetime'),
    category: textOf(request, 'service_name', 'service_code'),
    lat: textOf(request, 'lat'),
    lon: textOf(request, 'long', 'lon'),
    status: textOf(request, 'status'),
    closed: textOf(request, 'closed_datetime'),
    updated: textOf(request, 'updated_datetime'),
  }));
}

/** `isOpen` is null if the request does not say. The standard has no closing time, so the last update stands in. */
export function closingOf({ status, closed, updated }: ServiceRequest): {
  isOpen: boolean | null;
  time: string;
} {
  if (status === '') return { isOpen: closed === '' ? null : false, time: closed };
  return isClosedStatus(status) ? { isOpen: false, time: closed || updated } : { isOpen: true, time: '' };
}

/** Reads a list of service requests, as JSON or XML. */
export async function parseOpen311(name: string, text: string): Promise<ServiceRequest[]> {
  const document = await parseDocument(name, text);
  const [error] = errorsIn(document);
  if (error)
    throw new PortentError(
      'input',
      `${name} holds a server's error, and no list of Open311 service requests: ${quote(error.description || error.code)}.`,
    );
  const requests = requestsIn(document);
  if (!requests) throw new PortentError('input', `${name} holds no list of Open311 service requests.`);
  return requests;
}

/** The requests as the records of a table of reports. */
export function recordsOf(requests: ServiceRequest[]): object[] {
  const tellsClosing = requests.some((request) => closingOf(request).isOpen !== null);
  return requests.map((request) => {
    const { id, time, category, lat, lon } = request;
    const { isOpen, time: closed } = closingOf(request);
    const status = isOpen === null ? 'unknown' : isOpen ? 'open' : 'closed';
    return { id, time, category, subcategory: '', lat, lon, ...(tellsClosing && { closed, status }) };
  });
}
