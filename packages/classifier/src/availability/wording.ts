// How availability is put to people, the same in a terminal and on a page.
import { counted, formatLocal, grouped, percent, sum } from '@portent/domain';
import type { AvailabilityResult, Service, StationAvailability } from './result.ts';
import { DAY_HOURS } from './tally.ts';

/** About as long as a van's round. */
const PEAK_HOURS = 3;

export function wordStation({ station, name }: StationAvailability): string {
  return name ?? station;
}

export function wordShare(share: number | null): string {
  return share === null ? 'unknown' : percent(share, 1);
}

/** An estimate, to two significant digits. */
export function wordTrips(trips: number): string {
  return grouped(Math.round(Number(trips.toPrecision(2))));
}

/** "40 min", "3.5 h" or "2.1 days". */
export function wordLength(seconds: number): string {
  const hours = seconds / 3600;
  if (hours < 1.5) return `${Math.round(seconds / 60)} min`;
  return hours < 2 * DAY_HOURS ? `${hours.toFixed(1)} h` : `${(hours / DAY_HOURS).toFixed(1)} days`;
}

/** "07-10", as --hours takes it. */
export function wordHours(first: number, length: number = 1): string {
  const end = ((first + length - 1) % DAY_HOURS) + 1;
  return [first, end].map((hour) => String(hour).padStart(2, '0')).join('-');
}

export function outageShare({ emptyShare, fullShare }: Service): number {
  return (emptyShare ?? 0) + (fullShare ?? 0);
}

/** "bikes 07-10": what a station lacks, in the three hours in which that loses most trips. */
export function wordNeed({ byHour }: StationAvailability): string {
  const known = new Map(byHour.map((service) => [service.hour, service]));
  const peaks = byHour.flatMap(({ hour }) => {
    const hours: Service[] = [];
    for (let next = hour; hours.length < PEAK_HOURS && known.has(next); next = (next + 1) % DAY_HOURS)
      hours.push(known.get(next)!);
    const span = wordHours(hour, hours.length);
    return [
      { need: `bikes ${span}`, trips: sum(hours.map(({ lostPickUps }) => lostPickUps)) },
      { need: `docks ${span}`, trips: sum(hours.map(({ lostReturns }) => lostReturns)) },
    ];
  });
  return peaks.reduce((worst, peak) => (peak.trips > worst.trips ? peak : worst), { need: '', trips: 0 })
    .need;
}

/** The stations that look stuck: those that still are, and then by the trips that were expected. */
export function stuckStations({ stations }: AvailabilityResult): StationAvailability[] {
  return stations
    .filter(({ stuck }) => stuck)
    .sort(
      ({ stuckSpell: a }, { stuckSpell: b }) =>
        Number(b!.ongoing) - Number(a!.ongoing) || b!.expectedTrips - a!.expectedTrips,
    );
}

/** "3 bikes for 2.1 days from 2024-03-04 08:30". */
export function wordSpell({ stuckSpell }: StationAvailability, timezone: string): string {
  if (!stuckSpell) return '';
  const { from, to, bikes, ongoing } = stuckSpell;
  const length = wordLength((Date.parse(to) - Date.parse(from)) / 1000);
  const start = formatLocal(from, timezone);
  return ongoing
    ? `${counted(bikes, 'bike')} ever since ${start} (${length})`
    : `${counted(bikes, 'bike')} for ${length} from ${start}`;
}

export function wordPeriod({ stations, from, to, timezone, hours }: AvailabilityResult): string {
  const period = `from ${formatLocal(from, timezone)} to ${formatLocal(to, timezone)}`;
  return `${counted(stations.length, 'station')} ${period}${hours ? `, hours ${hours}` : ''}`;
}

export function wordGaps({ gaps, knownShare, timezone }: AvailabilityResult): string {
  const known = `${percent(knownShare, 1)} of the stations' time is known; the rest counts in no share.`;
  if (gaps.length === 0) return `The feed has no gaps.${knownShare < 0.9995 ? ` ${known}` : ''}`;
  const longest = gaps.reduce((most, gap) => (gap.seconds > most.seconds ? gap : most));
  const which = `${gaps.length > 1 ? ', the longest' : ''} of ${wordLength(longest.seconds)}`;
  return `The feed has ${counted(gaps.length, 'gap')}${which} from ${formatLocal(longest.from, timezone)}. ${known}`;
}
