// What the services store about each feed, by its id. Each record has one service that writes it.
import type { LiveScore, Station } from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import type { Records } from '../nats/records.ts';

/** What the feed says of its system. Ingest stores it before the readings that it goes with. */
export interface SystemRecord {
  name: string | null;
  timezone: string | null;
}

/** How the classifier forecasts a feed. */
export interface ForecastingRecord {
  timezone: string;
  /** models/ID/versions/N, or `QUEUE_MODEL`. */
  model: string;
  /** A sentence on what makes the forecasts, and on when rules are trained next. */
  training: string;
}

export function stationsIn(broker: Broker): Records<Station[]> {
  return broker.records('stations');
}

export function systemsIn(broker: Broker): Records<SystemRecord> {
  return broker.records('systems');
}

export function forecastingIn(broker: Broker): Records<ForecastingRecord> {
  return broker.records('forecasting');
}

/** The notifier keeps these up to date. */
export function scoresIn(broker: Broker): Records<LiveScore> {
  return broker.records('scores');
}
