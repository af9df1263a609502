import { counted, DAY_MS, formatInstant, isCount, NO_DOCK_COUNT, quote } from '@portent/domain';
import type { Ledger } from '../ledger.ts';
import { parseTruth } from '../table/cell-text.ts';
import { LocalClock } from '../table/local-clock.ts';
import { inputZone, selectedPeriod } from '../table/read-options.ts';
import { dependsOnOrder, isPlausibleTime, parseTime } from '../table/time-text.ts';
import { entriesOf, fieldAt, fieldsOf, noSuchField, numberOf, textOf, vehiclesOf } from './gbfs.ts';
import { type GbfsSelection, gbfsSelection } from './gbfs-selection.ts';
import { ReadingTally } from './reading-tally.ts';
import { lastReportMs, type SnapshotTime } from './snapshot-time.ts';
import type { ReadingsOptions } from './station-columns.ts';
import type { VehicleType } from './vehicle-type.ts';

export interface GbfsReading {
  id: string;
  timeMs: number;
  bikes: number;
  docks: number;
}

const FIELD_OPTIONS = ['station', 'time', 'bikes', 'docks'] as const;
type FieldOption = (typeof FIELD_OPTIONS)[number];

/** A station that has been silent for longer may be broken, though the feed lists it as in service. */
const LONG_SILENCE_MS = DAY_MS;

/** 1 if a flag is false, 0 if it is true or blank, and NaN if it is anything else. */
function falseBitOf(value: unknown): number {
  if (value === undefined || value === true || value === 1) return 0;
  if (value === false || value === 0) return 1;
  const flag = parseTruth(textOf(value) || 'true');
  return flag === undefined ? NaN : Number(!flag);
}

/** Bit i is set if SERVICE_FLAGS[i] is false. NaN if one is neither true nor false. */
function falseFlagsOf(entry: unknown): number {
  const fields = fieldsOf(entry);
  return (
    falseBitOf(fields.is_installed) + 2 * falseBitOf(fields.is_renting) + 4 * falseBitOf(fields.is_returning)
  );
}

function locate(source: string, index: number, id: string): () => string {
  return () => `${source}, entry ${index + 1}, station ${quote(id)}`;
}

/** Reads the station_status snapshots of one input. */
export class StatusReader {
  readonly tally = new ReadingTally();
  readonly #clock: LocalClock;
  readonly #selection: GbfsSelection;
  /** The flags whose field some snapshot has had. */
  readonly #obeyed = new Set<FieldOption>();
  /** The last report of each station that is long silent in the newest snapshot. */
  readonly #silent = new Map<string, number>();
  #newestMs = -Infinity;
  #firstEntry: unknown;

  constructor(
    readonly options: ReadingsOptions,
    readonly ledger: Ledger,
    readonly type?: VehicleType,
  ) {
    this.#clock = new LocalClock(inputZone(options), ledger);
    this.#selection = gbfsSelection(options);
  }

  /** The readings of a snapshot, each at the snapshot's time unless --time names a field. */
  read(feed: unknown, source: string, time: SnapshotTime): GbfsReading[] {
    const { ledger, options } = this;
    const entries = entriesOf(feed);
    const reportsMs = entries.map(lastReportMs);
    // A feed that leaves the field blank for every station says nothing by it.
    const tellsReports = options.time === undefined && reportsMs.some((ms) => ms > 0);
    const isNewest = time.ms > this.#newestMs && time.ms < selectedPeriod(options).beforeMs;
    if (isNewest) {
      this.#newestMs = time.ms;
      this.#silent.clear();
    }
    if (time.isEstimated && tellsReports)
      ledger.note("A snapshot with no usable last_updated was dated by its stations' newest last_reported.");
    this.#firstEntry ??= entries[0];
    ledger.rows += entries.length;

    const readings: GbfsReading[] = [];
    entries.forEach((entry, index) => {
      const id = textOf(
        options.station === undefined ? fieldsOf(entry).station_id : this.#field(entry, 'station'),
      );
      const timeMs = options.time === undefined ? time.ms : this.#namedTime(entry, feed);
      const reading = this.#selection.selects(entry, timeMs) && this.#readEntry(entry, id, timeMs);
      if (reading === false) {
        ledger.rows--;
        ledger.unselected++;
      } else if (tellsReports && reportsMs[index] === 0)
        ledger.omit('the time is unknown', locate(source, index, id));
      else if (typeof reading === 'string') ledger.reject(reading, locate(source, index, id));
      else {
        if (isNewest && isCount(reading.bikes) && timeMs - reportsMs[index] > LONG_SILENCE_MS && tellsReports)
          this.#silent.set(id, reportsMs[index]);
        readings.push(reading);
      }
    });
    return readings;
  }

  /** Throws if a flag could not be obeyed, and notes the stations that have long been silent. */
  finish(): void {
    const { ledger, options } = this;
    if (this.#firstEntry === undefined) return;
    this.#selection.check(ledger.source, this.#firstEntry);
    if (ledger.rows === 0) return;
    for (const option of FIELD_OPTIONS) {
      const name = options[option];
      if (name !== undefined && !this.#obeyed.has(option))
        throw noSuchField(option, name, ledger.source, this.#firstEntry);
    }
    if (this.#silent.size === 0) return;
    const [[id, reportMs]] = [...this.#silent].sort((a, b) => a[1] - b[1]);
    ledger.note(
      `${counted(this.#silent.size, 'station')} in service last reported over a day before the newest snapshot, ` +
        `such as ${quote(id)} at ${formatInstant(reportMs)}. The snapshot's counts were used, and may be stale.`,
    );
  }

  /** The field that a flag names, if it is given. */
  #field(holder: unknown, option: FieldOption): unknown {
    const name = this.options[option];
    const value = name === undefined ? undefined : fieldAt(holder, name);
    if (value !== undefined) this.#obeyed.add(option);
    return value;
  }

  /** --time may name a field of the station or of the snapshot. */
  #namedTime(entry: unknown, feed: unknown): number {
    const { dateOrder } = this.options;
    const text = textOf(this.#field(entry, 'time') ?? this.#field(feed, 'time'));
    const { ms, isZoned } = parseTime(text, dateOrder ?? 'dmy');
    if (!isPlausibleTime(ms) || (dateOrder === undefined && dependsOnOrder(text))) return NaN;
    if (isZoned) return ms;
    this.tally.hasWallTimes = true;
    return this.#clock.instantOf(ms);
  }

  #bikesAt(entry: unknown, vehicles: number): number | undefined {
    if (this.type) return this.type.countAt(entry) ?? (vehicles === 0 ? 0 : undefined);
    return this.options.bikes === undefined ? vehicles : numberOf(this.#field(entry, 'bikes'));
  }

  /** A reading, or why the entry is none. */
  #readEntry(entry: unknown, id: string, timeMs: number): GbfsReading | string {
    const vehicles = numberOf(vehiclesOf(entry));
    const bikes = this.#bikesAt(entry, vehicles);
    const allDocks =
      this.options.docks === undefined ? fieldsOf(entry).num_docks_available : this.#field(entry, 'docks');
    const typeDocks = this.options.docks === undefined ? this.type?.docksAt(entry) : undefined;
    const givenDocks = typeDocks ?? allDocks;
    const free = numberOf(givenDocks);
    const falseFlags = falseFlagsOf(entry);
    if (id === '') return 'the station id is missing';
    if (Number.isNaN(timeMs)) return 'the time is unknown';
    if (bikes === undefined) return 'the station does not count its vehicles by type';
    if (!isCount(bikes)) return 'the count of bikes is not a whole number from 0 to 32,767';
    if (!Number.isInteger(free) && textOf(givenDocks) !== '')
      return 'the count of docks is not a whole number';
    if (Number.isNaN(falseFlags)) return 'a service flag is neither true nor false';
    const docks = this.tally.docks(free, bikes, vehicles);
    // A working station that has neither vehicles nor docks of this type is empty, not unknown.
    const isForOtherTypes = bikes === 0 && docks === 0 && numberOf(allDocks) > 0;
    return {
      id,
      timeMs,
      bikes: this.tally.bikes(bikes, falseFlags),
      docks: isForOtherTypes ? NO_DOCK_COUNT : docks,
    };
  }
}
