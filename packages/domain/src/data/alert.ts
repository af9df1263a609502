export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const ALERT_KINDS = ['forecast', 'no-data', 'kpi', 'rule', 'drift'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** Something that somebody should know of. */
export interface Finding {
  kind: AlertKind;
  severity: Severity;
  feed: string;
  district: string | null;
  /** A station's id, or an area. */
  place: string | null;
  topic: string | null;
  title: string;
  because: string[];
  values: Record<string, number>;
}

/** One spell of one finding. Its two notices, firing and resolved, carry the same id. */
export interface Alert extends Finding {
  id: string;
  status: 'firing' | 'resolved';
  startTime: string;
  endTime: string | null;
}

/** A service's verdict on one condition, for the notifier. A null finding means that it is over. */
export interface Verdict {
  feed: string;
  key: string;
  /** Of the last event behind it. */
  sequence: number;
  time: string;
  finding: Finding | null;
}
