import type { Alert } from '@portent/domain';

/** The alert of one notice in a mail. */
export interface DigestEntry extends Alert {
  isUpdate: boolean;
}

/** The entry in one line. */
export function headline({ status, severity, title, isUpdate }: DigestEntry): string {
  const label = status === 'resolved' ? 'Resolved: ' : isUpdate ? `Now ${severity}: ` : '';
  return `${label}${title}`.replace(/\s+/g, ' ');
}

/**
 * Puts onset alerts first, the critical ones among them foremost, and then the other critical alerts. An alert that
 * resolves within the mail leads no longer. The entries of one alert keep their order.
 */
export function urgentFirst(entries: DigestEntry[]): DigestEntry[] {
  const lastOf = new Map(entries.map((entry) => [entry.id, entry]));
  const urgency = ({ id }: DigestEntry): number => {
    const { status, kind, severity } = lastOf.get(id)!;
    if (status === 'resolved') return 0;
    return 2 * Number(kind === 'onset') + Number(severity === 'critical');
  };
  return entries.toSorted((a, b) => urgency(b) - urgency(a));
}
