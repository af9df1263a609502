// What a feed has stored, so that a request is stored again only when it has changed, and counts once.
import { formatInstant, type LiveReport, type ReportBatch } from '@portent/domain';
import { digest } from '@portent/runtime/service';
import { closingOf, type ServiceRequest } from '../../city/open311.ts';
import { parseTime } from '../../table/time-text.ts';
import { reportProblem, withSoundClosing } from '../publish.ts';

/** A request without an id is stored under a provisional one, until it comes with its own. */
const PROVISIONAL = 'provisional/';
/** The first release gave such a request its own JSON for an id. */
const EARLIER_PROVISIONAL = '{"id":""';

export interface Rejection {
  request: ServiceRequest;
  reason: string;
}

export interface Changes {
  reports: LiveReport[];
  withdrawn: string[];
  rejections: Rejection[];
  /** The sound requests, changed or not. */
  accepted: number;
}

function isProvisional(id: string): boolean {
  return id.startsWith(PROVISIONAL) || id.startsWith(EARLIER_PROVISIONAL);
}

function idOfToken(token: string): string {
  return PROVISIONAL + digest(token);
}

/** The id of each request of one page. Those without an id or a token are known by their content, and twins by number. */
export function idsOf(requests: ServiceRequest[]): string[] {
  const twins = new Map<string, number>();
  return requests.map(({ id, token, time, category, lat, lon }) => {
    if (id) return id;
    if (token) return idOfToken(token);
    const content = digest(time, category, lat, lon);
    const number = twins.get(content) ?? 0;
    twins.set(content, number + 1);
    return `${PROVISIONAL}${content}/${number}`;
  });
}

function contentOf({ time, category, lat, lon }: LiveReport): string {
  return JSON.stringify([time, category, lat, lon]);
}

/** GeoReport requires an offset, and without one the zone is not known. */
function instantOf(written: string): string | null {
  const { ms, isZoned } = parseTime(written, 'mdy');
  return isZoned && ms > 0 ? formatInstant(ms) : null;
}

export class StoredReports {
  readonly #reports = new Map<string, LiveReport>();
  readonly #provisional = new Map<string, LiveReport>();
  /** Provisional ids by their reports' content. Some may have been withdrawn. */
  readonly #provisionalIds = new Map<string, Set<string>>();
  /** The content of the reports that have an id, and the provisional ids of the tokens that they came with. */
  readonly #settled = new Set<string>();

  /** Takes note of a batch that has been stored. */
  apply({ reports, withdrawn = [] }: ReportBatch): void {
    for (const report of reports) {
      const content = contentOf(report);
      this.#reports.set(report.id, report);
      if (!isProvisional(report.id)) {
        this.#settled.add(content);
        continue;
      }
      this.#provisional.set(report.id, report);
      this.#provisionalIds.set(
        content,
        (this.#provisionalIds.get(content) ?? new Set<string>()).add(report.id),
      );
    }
    for (const id of withdrawn) {
      this.#reports.delete(id);
      this.#provisional.delete(id);
    }
  }

  /** The time of the oldest report that is such, or Infinity. */
  oldestMs(isSuch: (report: LiveReport) => boolean): number {
    let oldestMs = Infinity;
    for (const report of this.#reports.values())
      if (isSuch(report)) oldestMs = Math.min(oldestMs, Date.parse(report.time ?? '') || Infinity);
    return oldestMs;
  }

  /** What to store for one page. Requests from before `fromMs` are left out, unless they are stored already. */
  changesIn(requests: ServiceRequest[], nowMs: number, fromMs: number): Changes {
    const rejections: Rejection[] = [];
    const sound: LiveReport[] = [];
    const settled = new Set<string>();
    const withdrawn = new Set<string>();
    for (const [row, id] of idsOf(requests).entries()) {
      const request = requests[row];
      // The server has only a receipt for it so far.
      if (request.token && !request.id && !request.time) continue;
      const report = this.#reportOf(id, request, nowMs);
      const isUnreadable = request.time !== '' && report.time === null;
      const reason = isUnreadable
        ? 'time is not a date and time with an offset'
        : reportProblem(report, nowMs);
      if (reason) {
        rejections.push({ request, reason });
        continue;
      }
      if (Date.parse(report.time!) < fromMs && !this.#reports.has(id)) continue;
      sound.push(report);
      const twins = [...(this.#provisionalIds.get(contentOf(report)) ?? [])];
      for (const twin of twins) if (request.id || twin.startsWith(EARLIER_PROVISIONAL)) withdrawn.add(twin);
      if (!request.id) continue;
      settled.add(contentOf(report));
      if (!request.token) continue;
      withdrawn.add(idOfToken(request.token));
      this.#settled.add(idOfToken(request.token));
    }
    const isSuperseded = (report: LiveReport): boolean =>
      isProvisional(report.id) &&
      [report.id, contentOf(report)].some((key) => settled.has(key) || this.#settled.has(key));
    const isChanged = (report: LiveReport): boolean =>
      JSON.stringify(report) !== JSON.stringify(this.#reports.get(report.id));
    return {
      reports: sound.filter((report) => !isSuperseded(report) && isChanged(report)),
      withdrawn: [...withdrawn].filter((id) => this.#provisional.has(id)),
      rejections,
      accepted: sound.length,
    };
  }

  /**
   * The provisional reports of a span that the server no longer lists. They have got an id, and with it perhaps a
   * corrected place or time. A server that gives no ids may just have dropped them, so there they stay.
   */
  vanished(fromMs: number, toMs: number, listed: Set<string>): string[] {
    if ([...listed].every(isProvisional)) return [];
    const isWithin = (ms: number): boolean => ms >= fromMs && ms < toMs;
    return [...this.#provisional.values()]
      .filter(({ id, time }) => !listed.has(id) && isWithin(Date.parse(time!)))
      .map(({ id }) => id);
  }

  #reportOf(id: string, request: ServiceRequest, nowMs: number): LiveReport {
    const { isOpen, time: closing } = closingOf(request);
    // A note that is added to a closed request moves its last update, but not its closing.
    const earlierClosing = isOpen === false && !request.closed ? this.#reports.get(id)?.closeTime : undefined;
    const report = {
      id,
      time: instantOf(request.time),
      category: request.category,
      subcategory: '',
      area: '',
      lat: Number(request.lat) || null,
      lon: Number(request.lon) || null,
      closeTime: earlierClosing ?? instantOf(closing),
      open: isOpen === true,
    };
    return withSoundClosing(report, nowMs);
  }
}
