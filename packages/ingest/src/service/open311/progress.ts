// What the Open311 poller stores after every answer, so that a failure or a restart costs it no page.

/** A reading of all requests in a span of time. It goes slice by slice, oldest first, and through each page by page. */
export interface Scan {
  /** Which of a request's times must lie in the span. */
  by: 'requested' | 'updated';
  startMs: number;
  endMs: number;
  /** Where the present slice begins. All before it has been read. */
  sliceMs: number;
  widthMs: number;
  /** The page to ask for next. The first, 0, is asked for without a number. */
  page: number;
  /** The rows of the present slice so far. */
  rows: number;
  /** These three count over the whole scan. */
  queries: number;
  accepted: number;
  rejected: number;
}

export interface Pace {
  /** The server has once refused a query as one too many. */
  isLimited: boolean;
  notBeforeMs: number;
  /** When the last few queries were sent. */
  sentMs: number[];
}

export interface Progress {
  /** Where the feed begins. */
  startMs: number;
  /** All requests up to this time have been read. It never goes back. */
  completeMs: number;
  /** Changes up to this time have been asked for. */
  updatedMs: number;
  /** The scans that are under way. */
  scans: Partial<Record<'recent' | 'changes' | 'review', Scan | undefined>>;
  pace: Pace;
}
