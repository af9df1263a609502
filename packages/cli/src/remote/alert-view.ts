import type { TextColumn } from '@portent/report/text';
import type { ResponseOf } from '@portent/runtime/client';

export type SentAlert = NonNullable<ResponseOf<'NotifierService', 'WatchAlerts'>['alert']>;

export const ALERT_COLUMNS: TextColumn<SentAlert>[] = [
  { heading: 'Time', cell: ({ startTime, endTime }) => endTime ?? startTime ?? '' },
  { heading: 'Status', cell: ({ status }) => status ?? '' },
  { heading: 'Severity', cell: ({ severity }) => severity ?? '' },
  { heading: 'Feed', cell: ({ feed }) => feed },
  { heading: 'Alert', cell: ({ title }) => title },
  { heading: 'Why', cell: ({ because }) => because.join('; ') },
];

export function alertLine({ status, severity, startTime, endTime, title, because }: SentAlert): string {
  if (status === 'resolved') return `${endTime}  resolved  ${title}`;
  return `${startTime}  ${(severity ?? '').padEnd(8)}  ${title}${because.length > 0 ? ` (${because[0]})` : ''}`;
}
