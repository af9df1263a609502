// Open311 GeoReport v2.
import { type LiveReport, PortentError, toFailure } from '@portent/domain';
import { field, parseJson } from '../files/json.ts';

/** A report's fields as they are written. */
export type WrittenReport = Record<keyof LiveReport, string>;

async function requestsIn(name: string, text: string): Promise<unknown> {
  if (!text.startsWith('<')) {
    const document = parseJson(name, text);
    return field(document, 'service_requests') ?? field(document, 'requests') ?? document;
  }
  if (/<!ENTITY/i.test(text)) throw new Error('it declares entities');
  const { XMLParser } = await import('fast-xml-parser');
  const root = field(
    new XMLParser({ parseTagValue: false, htmlEntities: true }).parse(text, true),
    'service_requests',
  );
  return root === undefined ? undefined : [field(root, 'request') ?? []].flat();
}

/** Reads a list of service requests, as JSON or XML. */
export async function parseOpen311(name: string, text: string): Promise<WrittenReport[]> {
  const requests = await requestsIn(name, text.trim()).catch((cause: unknown) => {
    if (cause instanceof PortentError) throw cause;
    throw new PortentError('input', `${name} cannot be read as Open311: ${toFailure(cause).message}.`, {
      cause,
    });
  });
  if (!Array.isArray(requests))
    throw new PortentError('input', `${name} holds no list of Open311 service requests.`);
  return requests.map((request) => {
    const textOf = (...names: string[]): string =>
      String(
        names
          .map((each) => field(request, each))
          .find(
            (value): value is string | number => ['string', 'number'].includes(typeof value) && value !== '',
          ) ?? '',
      );
    return {
      id: textOf('service_request_id'),
      time: textOf('requested_datetime'),
      category: textOf('service_name', 'service_code'),
      subcategory: '',
      area: '',
      lat: textOf('lat'),
      lon: textOf('long', 'lon'),
    };
  });
}
