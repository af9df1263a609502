import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileError, isId, optionError, PortentError } from '@portent/domain';

/** Each includes those before it. `subscribe` reaches only the holder's own subscription. */
const RIGHTS = ['subscribe', 'read', 'write', 'admin'] as const;
export type Right = (typeof RIGHTS)[number];

export interface Caller {
  right: Right;
  /** The only subscription that this caller may see, if it is bound to one. */
  subscription?: string;
}

interface Account extends Caller {
  /** Calls that may be made at once. They are earned back at the allowed rate. */
  credit: number;
  creditedMs: number;
}

const LEAST_TOKEN_LENGTH = 16;

function fingerprint(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

function account(caller: Caller): Account {
  return { ...caller, credit: Infinity, creditedMs: 0 };
}

export function readSecret(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Lines of `RIGHT TOKEN`, or `subscribe TOKEN SUBSCRIPTION`. An error never repeats what a line holds. */
function readTokens(path: string): Map<string, Account> {
  const accounts = new Map<string, Account>();
  readSecret(path)
    .toString()
    .split('\n')
    .forEach((line, index) => {
      const [word, token = '', subscription = '', ...extra] = line.trim().split(/\s+/);
      if (word === '' || word.startsWith('#')) return;
      const right = RIGHTS.find((known) => known === word);
      const isWellFormed =
        token.length >= LEAST_TOKEN_LENGTH &&
        extra.length === 0 &&
        (right === 'subscribe' ? isId(subscription) : subscription === '');
      if (!right || !isWellFormed) {
        throw optionError(
          'tokens',
          `names ${path}, whose line ${index + 1} must be "read|write|admin TOKEN" or "subscribe TOKEN SUBSCRIPTION", with a token of ${LEAST_TOKEN_LENGTH} characters or more.`,
        );
      }
      accounts.set(fingerprint(token), account({ right, subscription: subscription || undefined }));
    });
  if (accounts.size === 0) throw optionError('tokens', `names ${path}, which holds no token.`);
  return accounts;
}

/** Decides who may make a call, and how often. Without a file of tokens, anyone who can connect may do anything. */
export class AccessControl {
  /** By the hash of the token, so that the time of a look-up says nothing of any token. */
  readonly #accounts: Map<string, Account> | undefined;
  readonly #anyone = account({ right: 'admin' });

  constructor(
    tokensPath: string | undefined,
    readonly callsPerSecond: number,
  ) {
    this.#accounts = tokensPath === undefined ? undefined : readTokens(tokensPath);
  }

  /** `authorization` is a header: a bearer token, or basic credentials whose password is the token. */
  identify(authorization: string = ''): Account | undefined {
    const [scheme, credentials = ''] = authorization.split(' ');
    const token = /^basic$/i.test(scheme)
      ? Buffer.from(credentials, 'base64')
          .toString()
          .replace(/^[^:]*:/, '')
      : credentials;
    return this.#accounts ? this.#accounts.get(fingerprint(token)) : this.#anyone;
  }

  admit(authorization: string | undefined, needed: Right): void {
    const caller = this.identify(authorization);
    if (!caller)
      throw new PortentError(
        'unauthenticated',
        'A valid token is needed. Send it as a bearer token, or set PORTENT_TOKEN.',
      );
    if (RIGHTS.indexOf(caller.right) < RIGHTS.indexOf(needed)) {
      throw new PortentError(
        'denied',
        `This needs the right to ${needed}; the token has only the right to ${caller.right}.`,
      );
    }
    const nowMs = performance.now();
    caller.credit = Math.min(
      this.callsPerSecond,
      caller.credit + ((nowMs - caller.creditedMs) / 1000) * this.callsPerSecond,
    );
    caller.creditedMs = nowMs;
    if (caller.credit < 1)
      throw new PortentError(
        'limit',
        `More than the limit of ${this.callsPerSecond} calls a second. Slow down, or raise --max-rate.`,
      );
    caller.credit--;
  }
}
