import { compareText, counted, SEVERITIES } from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';
import type { ResponseOf } from '@portent/runtime/client';
import { listViews } from './listing.ts';

export type SentAlert = NonNullable<ResponseOf<'NotifierService', 'WatchAlerts'>['alert']>;

/** The alert of a notice. Only one that tells of an escalation has `isUpdate`. */
export type NoticedAlert = SentAlert & { isUpdate?: true };

/** Eight hexadecimal digits tell thousands of alerts apart. */
const SHORT_ID_LENGTH = 8;

function timeOf({ startTime, updateTime, endTime, isUpdate }: NoticedAlert): string {
  return endTime ?? (isUpdate ? updateTime : startTime) ?? '';
}

export const ALERT_COLUMNS: TextColumn<NoticedAlert>[] = [
  { heading: 'Time', cell: timeOf },
  { heading: 'Status', cell: ({ status, isUpdate }) => (isUpdate ? 'updated' : (status ?? '')) },
  { heading: 'Severity', cell: ({ severity }) => severity ?? '' },
  { heading: 'Feed', cell: ({ feed }) => feed },
  { heading: 'Alert', cell: ({ title }) => title },
  { heading: 'Why', cell: ({ because }) => because.join('; ') },
  { heading: 'Id', cell: ({ id }) => id },
];

export function alertLine(alert: NoticedAlert): string {
  const { status, severity, title, because, endReason, isUpdate } = alert;
  if (status === 'resolved')
    return `${timeOf(alert)}  resolved  ${title}${endReason ? ` (${endReason})` : ''}`;
  const label = isUpdate ? `updated   Now ${severity}: ` : `${(severity ?? '').padEnd(8)}  `;
  return `${timeOf(alert)}  ${label}${title}${because.length > 0 ? ` (${because[0]})` : ''}`;
}

export function wordAcknowledgement({ acknowledgedBy }: SentAlert): string {
  return acknowledgedBy ? `acknowledged by ${acknowledgedBy}` : 'acknowledged';
}

/** An onset alert's title says all that a crew needs. Others get their first reason. */
function alertCell(alert: SentAlert): string {
  const { kind, title, because, acknowledgeTime, silenced } = alert;
  const reason = kind !== 'onset' && because.length > 0 ? ` (${because[0]})` : '';
  const notes = [acknowledgeTime && wordAcknowledgement(alert), silenced && 'silenced'].filter(Boolean);
  return `${title}${reason}${notes.length > 0 ? ` [${notes.join(', ')}]` : ''}`;
}

function newestFirst(a: SentAlert, b: SentAlert): number {
  return compareText(b.startTime ?? '', a.startTime ?? '');
}

/** The gravest first, and of stations that are about to turn, the soonest. */
function urgentFirst(a: SentAlert, b: SentAlert): number {
  const gravity = ({ severity }: SentAlert): number => SEVERITIES.indexOf(severity ?? 'info');
  return gravity(b) - gravity(a) || (a.values.minutes ?? 0) - (b.values.minutes ?? 0) || newestFirst(a, b);
}

function* section(heading: string, alerts: SentAlert[], showsFeed: boolean): Generator<string> {
  yield heading;
  yield* textTable(alerts.toSorted(urgentFirst), [
    { heading: 'Id', cell: ({ id }) => id.slice(0, SHORT_ID_LENGTH) },
    { heading: 'Severity', cell: ({ severity }) => severity ?? '' },
    ...(showsFeed ? [{ heading: 'Feed', cell: ({ feed }: SentAlert) => feed }] : []),
    { heading: 'Since', cell: ({ startTime }) => startTime?.replace(/\.\d+Z$/, 'Z') ?? '' },
    { heading: 'Alert', cell: alertCell },
  ]);
}

function* alertTable(onsets: SentAlert[], others: SentAlert[]): Generator<string> {
  const feeds = new Set([...onsets, ...others].map(({ feed }) => feed));
  const showsFeed = feeds.size > 1;
  const where = showsFeed ? '' : ` in ${[...feeds].join()}`;
  if (onsets.length > 0)
    yield* section(
      `${counted(onsets.length, 'station')} about to be empty or full${where}`,
      onsets,
      showsFeed,
    );
  if (onsets.length > 0 && others.length > 0) yield '';
  if (others.length > 0)
    yield* section(
      `${counted(others.length, onsets.length > 0 ? 'other alert' : 'alert')}${where}`,
      others,
      showsFeed,
    );
}

/** Onset alerts come first in every format. The table orders by urgency, and JSON and CSV by age. */
export function alertViews(alerts: SentAlert[]): Views {
  const sorted = alerts.toSorted(newestFirst);
  const onsets = sorted.filter(({ kind }) => kind === 'onset');
  const others = sorted.filter(({ kind }) => kind !== 'onset');
  const views = listViews('alerts', [...onsets, ...others], ALERT_COLUMNS);
  return alerts.length > 0 ? { ...views, table: () => alertTable(onsets, others) } : views;
}
