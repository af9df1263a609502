import { createHash } from 'node:crypto';

const MAX_TOKEN_LENGTH = 160;

/** A short, stable id for these values. */
export function digest(...values: unknown[]): string {
  const hash = createHash('sha256');
  for (const value of values) hash.update(value instanceof Uint8Array ? value : JSON.stringify([value]));
  return hash.digest('hex').slice(0, 24);
}

/** Users' text as one subject token. Each byte but a letter, digit or hyphen becomes =XX, and no text at all is _. */
export function subjectToken(text: string | null): string {
  if (!text) return '_';
  const token = text.replace(/[^A-Za-z0-9-]+/g, (run) =>
    Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '=$&'),
  );
  return token.length <= MAX_TOKEN_LENGTH ? token : `${token.slice(0, MAX_TOKEN_LENGTH)}_${digest(text)}`;
}

export type EventKind = 'readings' | 'reports' | 'rows';

export function eventSubject(kind: EventKind, feed: string): string {
  return kind === 'reports' ? `portent.reports.${feed}` : `portent.events.${kind}.${feed}`;
}

export function forecastSubject(feed: string): string {
  return `portent.forecasts.${feed}`;
}

/** Holds a feed's forecasts from its newest readings, between ticks. Only Portent reads it. */
export function latestSubject(feed: string): string {
  return `portent.latest.${feed}`;
}
