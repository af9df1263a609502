import { epochMs, parseTime, type WrittenTime } from './time-text.ts';

const DATE = /(?<!\d)((?:19|20)\d\d)[-_./]?(0[1-9]|1[0-2])[-_./]?(0[1-9]|[12]\d|3[01])/;
const CLOCK = /^[-_ T./]?([01]\d|2[0-3])[-_.:h/]?([0-5]\d)(?:[-_.:m]?([0-5]\d))?(Z)?(?!\d)/;
const EPOCH = /(?<!\d)1\d{9}(?:\d{3})?(?!\d)/;

function timeIn(text: string): (WrittenTime & { hasClock: boolean }) | undefined {
  const epoch = EPOCH.exec(text);
  if (epoch) return { ms: epochMs(Number(epoch[0])), isZoned: true, hasClock: true };
  const date = DATE.exec(text);
  if (!date) return undefined;
  const rest = text.slice(date.index + date[0].length);
  const clock = CLOCK.exec(rest);
  if (!clock && /^\d/.test(rest)) return undefined;
  const [, hours = '00', minutes = '00', seconds = '00', utc = ''] = clock ?? [];
  const time = parseTime(`${date[1]}-${date[2]}-${date[3]} ${hours}:${minutes}:${seconds}${utc}`, 'dmy');
  return Number.isNaN(time.ms) ? undefined : { ...time, hasClock: clock !== null };
}

/** The time that a path names with the year first, as in status_2024-03-04_0545.csv or 2024/03/04/0545.json. */
export function timeInFileName(path: string): (WrittenTime & { hasClock: boolean }) | undefined {
  const parts = path.split(/[\\/]/);
  // The nearest folders are tried only as far as a date can reach.
  for (let count = 1; count <= Math.min(4, parts.length); count++) {
    const time = timeIn(parts.slice(-count).join('/'));
    if (time) return time;
  }
  return undefined;
}
