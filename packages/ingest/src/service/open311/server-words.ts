// What a server says when it fails, made fit for the log. It may well repeat the request, and with it a key.
import { unescape } from 'node:querystring';
import { errorsIn, parseDocument } from '../../city/open311.ts';

const MAX_LENGTH = 300;
const HIDDEN = '[hidden]';
/** Any other parameter of the operator's address may be a key. */
const PUBLIC_PARAMETERS = /^(jurisdiction_id|service_code|status|extensions|page_size|locale|format)$/;
const NAMED_SECRET = /\b([\w-]*(?:key|token|secret|password)=|(?:Bearer|Basic) (?=\S{12}))[^\s&"']+/gi;

/** The parts of an address that may be secret, in each spelling that a server could repeat. The longest come first. */
export function secretsIn(url: string): string[] {
  const { username, password, pathname, search } = new URL(url);
  const values = search
    .slice(1)
    .split('&')
    .filter((pair) => !PUBLIC_PARAMETERS.test(pair.split('=')[0]))
    .map((pair) => pair.slice(pair.indexOf('=') + 1));
  const segments = pathname
    .split('/')
    .filter((segment) => segment.length >= 12 && !/^requests\./.test(segment));
  const basic =
    username || password ? Buffer.from(unescape(`${username}:${password}`)).toString('base64') : '';
  const spellings = [...values, ...segments, username, password, basic].flatMap((written) =>
    [unescape(written), unescape(written.replaceAll('+', ' '))].flatMap((plain) => [
      written,
      plain,
      encodeURIComponent(plain),
      new URLSearchParams({ a: plain }).toString().slice('a='.length),
      plain.replaceAll('&', '&amp;'),
    ]),
  );
  return [...new Set(spellings)].filter((secret) => secret !== '').sort((a, b) => b.length - a.length);
}

/** One short line in quotes, without secrets or addresses. */
export function quoteSafely(text: string, secrets: string[]): string {
  const patterns = secrets.map((secret) => {
    const escaped = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    // A short value, such as the 2 of v=2, is hidden only where it stands alone.
    return secret.length < 4 ? `(?<!\\w)${escaped}(?!\\w)` : escaped;
  });
  const line = (patterns.length > 0 ? text.replace(new RegExp(patterns.join('|'), 'gi'), HIDDEN) : text)
    .replace(/https?:\/\/\S+/g, 'the address')
    .replace(/[\s\p{C}]+/gu, ' ')
    .trim()
    .slice(0, 2 * MAX_LENGTH)
    .replace(NAMED_SECRET, `$1${HIDDEN}`);
  return JSON.stringify(line.length > MAX_LENGTH ? `${line.slice(0, MAX_LENGTH)}…` : line);
}

async function wordsIn(body: string): Promise<string> {
  const errors = errorsIn(await parseDocument('The answer', body).catch(() => undefined));
  if (errors.length > 0)
    return errors.map(({ code, description }) => [code, description].filter(Boolean).join(': ')).join('; ');
  // Raw JSON or markup could spell a key with escapes that hide it from the search.
  if (/^\s*[[{]/.test(body)) return '';
  const words = /^\s*</.test(body) ? (/<(?:title|h1)>([^<]*)</i.exec(body)?.[1] ?? '') : body;
  return words.replace(/\S+/g, (word) => (/&#?\w+;/.test(word) ? '…' : word));
}

/** A sentence to follow another, or nothing if the answer has no words. */
export async function serverSays(body: string, secrets: string[]): Promise<string> {
  const words = (await wordsIn(body)).trim();
  return words && ` The server says ${quoteSafely(words, secrets)}.`;
}
