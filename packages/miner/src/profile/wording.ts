import {
  type ColumnProfile,
  type ColumnRole,
  counted,
  MINUTE_MS,
  quote,
  type StationsProfile,
  wordShares,
  wordSpan,
} from '@portent/domain';

export function wordValues({ distinct, min, max, commonest }: ColumnProfile): string {
  if (distinct === null) return `numbers from ${min ?? '-'} to ${max ?? '-'}`;
  const shown = commonest.map(({ value, share }) => ({ value: quote(value.slice(0, 30)), share }));
  return counted(distinct, 'distinct text') + (shown.length > 0 ? `: ${wordShares(shown)}` : '');
}

/** The roles that a column has a part in. */
export function rolesOf({ name }: ColumnProfile, roles: ColumnRole[]): string {
  return roles
    .flatMap(({ role, column }) => (column === name || column.split('+').includes(name) ? role : []))
    .join(', ');
}

export function wordStations({ count, intervalSeconds, gapCount, gaps }: StationsProfile): string[] {
  const seconds = intervalSeconds ?? 0;
  const intervalMs = seconds < 90 ? Math.ceil(seconds) * 1000 : Math.round(seconds / 60) * MINUTE_MS;
  const rhythm = intervalSeconds === null ? 'each read once' : `read about every ${wordSpan(intervalMs)}`;
  return [
    `${counted(count, 'station')}, ${rhythm}, with ${gapCount === 0 ? 'no gaps' : counted(gapCount, 'gap')}`,
    ...gaps.map(({ startTime, endTime }) => `  no reading from ${startTime} to ${endTime}`),
  ];
}
