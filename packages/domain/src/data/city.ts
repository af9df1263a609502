// A city's reports, and what is known of the city.
import type { DataRef } from '../analysis/data-ref.ts';
import type { TimeGrain } from '../units/time-zone.ts';

/** In place of an area: the file has a column for it, which this row leaves empty. */
export const NO_AREA_NAMED = -2;

/** A code of -1 is missing, and so is a NaN latitude. */
export type ReportColumns = Record<'timesMs' | 'lats' | 'lons', Float64Array> &
  Record<'categories' | 'subcategories' | 'areas', Int32Array> & {
    /** When each was closed: Infinity while it is open, and NaN if that is not known. Absent if no row says. */
    closedMs?: Float64Array;
  };

export interface ReportsData {
  categories: string[];
  subcategories: string[];
  areas: string[];
  /** Datasets of the first release have none, and count as exact. */
  timeGrain?: TimeGrain;
  parts: DataRef<ReportColumns>[];
}

export interface Area {
  name: string;
  district: string | null;
  /** Outer rings and holes alike, each point a longitude and a latitude. */
  rings: [number, number][][];
}

export interface Residents {
  area: string;
  /** Null for every year. */
  year: number | null;
  population: number;
}

/** A live report, as a request gives it and as it is stored. */
export interface LiveReport {
  id: string;
  time: string | null;
  category: string;
  subcategory: string;
  area: string;
  lat: number | null;
  lon: number | null;
  /** With neither of these, it is not known whether the report is closed. The first release stored neither. */
  closeTime?: string | null | undefined;
  open?: boolean | undefined;
}

export interface ReportBatch {
  reports: LiveReport[];
  /** No report at or before this time is still to come. */
  completeMs?: number;
  /** Earlier reports may still follow these, so only `completeMs` tells how far the feed is complete. */
  isUnordered?: boolean;
  /** The ids of earlier reports that no longer count, since each has come again under another id. */
  withdrawn?: string[];
}

/** `CROYDON` and `Croydon` are one name. */
export function foldName(name: string): string {
  return name.trim().toLowerCase().replace(/\s+/g, ' ');
}
