// The three terms of alerting:
// - A condition is something that holds now and that somebody should know of, such as a station about to run empty.
// - An alert is one unbroken period in which a condition holds. It fires once, may escalate, and resolves once.
// - A notice is the message that tells subscribers that an alert has fired, escalated or resolved.

export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const ALERT_KINDS = ['onset', 'forecast', 'no-data', 'kpi', 'rule', 'drift'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

export interface Condition {
  kind: AlertKind;
  severity: Severity;
  feed: string;
  district: string | null;
  /** A station's id, or an area. */
  place: string | null;
  /** What the condition is about: a category of reports, or a station's being empty or full. */
  topic: string | null;
  title: string;
  /** The evidence, in phrases for people to read. */
  because: string[];
  /** The evidence as numbers, by name. */
  values: Record<string, number>;
}

/** All notices of an alert carry it, with the same id. */
export interface Alert extends Condition {
  id: string;
  status: 'firing' | 'resolved';
  startTime: string;
  /** When its words or its severity last changed. At first it is `startTime`. */
  updateTime: string;
  endTime: string | null;
  /** Why it was ended, if not because its condition is over: "its model was deleted", for example. */
  endReason: string | null;
  /** By the wall clock, whereas the other times are those of the events. */
  acknowledgeTime: string | null;
  acknowledgedBy: string | null;
}

/** A firing alert as a listing gives it. */
export interface ListedAlert extends Alert {
  /** Whether a silence in force matches it. */
  silenced: boolean;
}

/** The message in which another service tells the notifier whether a condition holds. */
export interface ConditionMessage {
  feed: string;
  /** Names the condition within its feed. */
  key: string;
  /** The stream sequence of the last event that was taken into account. */
  sequence: number;
  time: string;
  /** The condition, or null if it does not hold. Stored messages have this key, so it keeps its name. */
  finding: Condition | null;
}
